#pragma once

// Objects and attributes of any kind, from one file to another.

#include <map>
#include <string>
#include <vector>

#include "store/hdf5/handle.hpp"

namespace pottsnuc::hdf5 {

std::vector<std::string> attribute_names(hid_t object);
/// Those of a dataset's type; none unless it is a table.
std::vector<std::string> column_names(hid_t dataset);

/// Copies in two rounds, objects and then their attributes, so that references such as those of
/// dimension scales find their targets. HDF5's own copy would clear them, and it crashes on a
/// group that links to the root.
class Copier {
 public:
  struct Copy {
    std::string path;
    std::string new_path;
  };

  Copier(hid_t from, hid_t to);

  /// Copies all that is under `path`, less the attributes, and lists the objects that it made.
  /// A link to another place or file is copied as a link, since its target may be away.
  std::vector<Copy> copy_tree(const std::string& path, const std::string& new_path);
  /// This and the next return false if a reference had to be cleared: one to a region, or to an
  /// object that the new file lacks.
  bool copy_attribute(const Copy& object, const std::string& name);
  bool restore_references(const Copy& object);

 private:
  /// Points the references in an array of values at the new file.
  bool retarget(hid_t type, void* values, std::size_t count);
  bool retarget_one(hid_t type, std::uint8_t* value);

  hid_t from_;
  hid_t to_;
  std::map<hobj_ref_t, std::string> new_paths_;
};

}  // namespace pottsnuc::hdf5
