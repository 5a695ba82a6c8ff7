#pragma once

#include <optional>
#include <string>
#include <vector>

#include "store/hdf5/handle.hpp"

namespace pottsnuc::hdf5 {

/// The texts in an attribute of the root; none if it is absent. Empty if it is damaged or holds
/// something else.
///
/// HDF5 keeps texts of variable length in a heap with no checksum, and damage there hangs or
/// crashes the library. So this looks them up in the heap itself.
std::optional<std::vector<std::string>> read_texts(hid_t file, const char* name);

}  // namespace pottsnuc::hdf5
