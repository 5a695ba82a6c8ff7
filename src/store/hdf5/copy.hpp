#pragma once

// Objects and attributes of any kind, from one file to another.

#include <string>
#include <vector>

#include "store/hdf5/handle.hpp"

namespace pottsnuc::hdf5 {

std::vector<std::string> attribute_names(hid_t object);
/// Those of a dataset's type; none unless it is a table.
std::vector<std::string> column_names(hid_t dataset);

/// False, with nothing copied, if it holds references, which mean nothing in another file.
bool copy_attribute(hid_t from, hid_t to, const std::string& name);
/// A link to another place or file is copied as a link, since its target may be away.
void copy_link(hid_t from, const std::string& name, hid_t to, const std::string& new_name);

}  // namespace pottsnuc::hdf5
