#pragma once

#include <optional>
#include <string>
#include <vector>

#include "store/hdf5/handle.hpp"

namespace pottsnuc::hdf5 {

/// The strings in an attribute of the root group. An absent attribute gives an empty list, and one
/// that is damaged or of another type gives nothing.
///
/// HDF5 keeps variable-length strings in a heap with no checksum, and damage there hangs or
/// crashes the library. This function therefore parses the heap itself.
std::optional<std::vector<std::string>> read_texts(hid_t file, const char* name);

}  // namespace pottsnuc::hdf5
