#pragma once

// Reading HDF5 objects whose types and shapes are not known in advance.

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "store/hdf5/handle.hpp"

namespace pottsnuc::hdf5 {

/// This and ordered_link_names() give the order of creation if the object tracks it, and otherwise
/// the order of the names.
std::vector<std::string> attribute_names(hid_t object);
std::vector<std::string> ordered_link_names(hid_t group);
/// The members of a dataset's type. There are none unless it is a table.
std::vector<std::string> column_names(hid_t dataset);

/// Whether HDF5 failed because a later version of the library wrote the object.
bool is_newer_format(const Error& error);
/// Explains such a failure, as the rest of a sentence that begins with the name of the object.
std::string newer_format_text();

/// Identifies an object within its file, whichever hard link leads to it.
hobj_ref_t address_of(hid_t location, const std::string& path = ".");

bool contains_references(hid_t type);
/// Whether stored values of this type contain addresses in their file, as references and
/// variable-length data do. Such values cannot be copied to another file byte by byte.
bool contains_addresses(hid_t type);

/// A dataset's creation properties, or nothing if its variable-length fill value is damaged.
/// Versions up to 1.1.0 left such datasets when they copied them.
std::optional<Handle> creation_properties(hid_t dataset);
/// False for a virtual dataset, and for one with external storage.
bool stores_own_values(hid_t creation);

/// Values of any type in memory. It owns the variable-length data that HDF5 has allocated for them.
class Values {
 public:
  /// Zeroed values, one for each element of the dataspace.
  Values(hid_t type, hid_t space);
  Values(const Values&) = delete;
  Values& operator=(const Values&) = delete;
  ~Values();

  [[nodiscard]] bool empty() const { return bytes_.empty(); }
  [[nodiscard]] void* data() { return bytes_.data(); }

  /// Calls `visit` for each run of bytes that has no further structure: a reference, the characters
  /// of a string, or values of a type that contains no addresses.
  using Visit = std::function<void(hid_t type, std::span<std::uint8_t> bytes)>;
  void for_each_part(const Visit& visit);

 private:
  Handle type_;
  Handle space_;
  Bytes bytes_;
};

/// Calls `visit` with a selection in the file and a matching dataspace for memory, for blocks that
/// together cover all stored values of a dataset. It skips chunks that were never written.
void for_each_stored_block(hid_t dataset,
                           const std::function<void(hid_t in_file, hid_t in_memory)>& visit);

}  // namespace pottsnuc::hdf5
