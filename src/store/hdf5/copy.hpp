#pragma once

// Copying objects and attributes of any kind from one file to another, and checking the copies.

#include <map>
#include <set>
#include <string>
#include <vector>

#include "store/hdf5/inspect.hpp"

namespace pottsnuc::hdf5 {

/// Options for H5Ocopy that leave the attributes out.
Handle without_attributes();

/// Where an object is in the old file and in the new one.
struct Copy {
  std::string path;
  std::string new_path;
};

/// Copies in two passes, so that references such as those of dimension scales find their targets:
/// first copy_tree() for all objects, and then complete() and copy_attribute().
///
/// H5Ocopy is used only for single datasets that contain no addresses. Elsewhere it clears
/// references, corrupts variable-length fill values, and crashes on a group that links to the root.
class Copier {
 public:
  Copier(hid_t from, hid_t to) : from_(from), to_(to) {}

  /// Declares that the new file has its own version of the object at `path`. Hard links and
  /// references to the old object will lead to that version.
  void add_rewritten(const std::string& path);

  /// Creates everything under `root`, without attributes, and lists the objects that it made.
  /// Soft and external links are copied as links, because their targets may be absent.
  std::vector<Copy> copy_tree(const Copy& root);
  /// Like copy_tree(), for the old version of a rewritten dataset.
  void copy_old_version(const Copy& dataset);
  /// Copies the attributes of an object from copy_tree(), and any values that contain addresses.
  void complete(const Copy& object);
  void copy_attribute(const Copy& object, const std::string& name);

  /// Describes what could not be copied since the last call, such as "its fill value".
  std::set<std::string> take_losses() { return std::exchange(losses_, {}); }

 private:
  void copy_group(hid_t group, const std::string& new_path, hid_t link_creation) const;
  void copy_dataset(hid_t dataset, const Copy& object, hid_t link_creation);
  /// For a named datatype, its counterpart in the new file. Any other type stands for itself.
  hid_t type_in_new_file(hid_t type);
  /// Points references at the new file, and clears those that have no target there.
  void retarget(Values& values);
  [[nodiscard]] bool retarget_region(std::span<std::uint8_t> reference) const;

  hid_t from_;
  hid_t to_;
  // These are by address in the old file.
  std::map<hobj_ref_t, std::string> new_paths_;
  std::set<hobj_ref_t> rewritten_;
  std::map<hobj_ref_t, Handle> named_types_;
  std::set<hobj_ref_t> awaiting_values_;
  std::set<std::string> losses_;
};

/// These throw Error unless the copy can be read and equals the original. For an object they
/// compare the type, shape, fill value, values, attributes and names of members. A reference need
/// only be null or valid.
void verify_object(hid_t from, hid_t to, const Copy& object);
void verify_attribute(hid_t from, hid_t to, const Copy& object, const std::string& name);

}  // namespace pottsnuc::hdf5
