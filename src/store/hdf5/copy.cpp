#include "store/hdf5/copy.hpp"

#include <linux/limits.h>

#include <cstring>

#include "store/hdf5/arrays.hpp"
#include "store/hdf5/attributes.hpp"

namespace pottsnuc::hdf5 {
namespace {

/// The same for all names of one object.
hobj_ref_t reference_to(hid_t file, const std::string& path) {
  hobj_ref_t reference = 0;
  check(H5Rcreate(&reference, file, path.empty() ? "/" : path.c_str(), H5R_OBJECT, -1));
  return reference;
}

bool holds_references(hid_t type) { return check(H5Tdetect_class(type, H5T_REFERENCE)) > 0; }

bool has_variable_length(hid_t type) {
  // Only inside another type does HDF5 count a string of variable length as such.
  const Handle wrapper(H5Tcreate(H5T_COMPOUND, H5Tget_size(type)));
  check(H5Tinsert(wrapper, "value", 0, type));
  return check(H5Tdetect_class(wrapper, H5T_VLEN)) > 0;
}

/// HDF5 has to unpack such values to copy them, and crashes if it cannot.
void require_filters(hid_t dataset) {
  const Handle type(H5Dget_type(dataset));
  if (!has_variable_length(type) && !holds_references(type)) return;
  if (check(H5Pall_filters_avail(Handle(H5Dget_create_plist(dataset)))) > 0) return;
  throw Error("its compression is unknown here");
}

std::size_t count_of(hid_t space) {
  return static_cast<std::size_t>(check(H5Sget_simple_extent_npoints(space)));
}

}  // namespace

std::vector<std::string> attribute_names(hid_t object) {
  std::vector<std::string> names;
  const auto add = [](hid_t, const char* name, const H5A_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  check(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add, &names));
  return names;
}

std::vector<std::string> column_names(hid_t dataset) {
  std::vector<std::string> names;
  const Handle type(H5Dget_type(dataset));
  if (H5Tget_class(type) != H5T_COMPOUND) return names;
  for (int index = 0; index < check(H5Tget_nmembers(type)); ++index) {
    char* const name = H5Tget_member_name(type, static_cast<unsigned>(index));
    if (name == nullptr) throw_last_error();
    names.emplace_back(name);
    H5free_memory(name);
  }
  return names;
}

Copier::Copier(hid_t from, hid_t to)
    : from_(from), to_(to), new_paths_{{reference_to(from, "/"), "/"}} {}

std::vector<Copier::Copy> Copier::copy_tree(const std::string& path, const std::string& new_path) {
  const Handle no_attributes(H5Pcreate(H5P_OBJECT_COPY));
  check(H5Pset_copy_object(no_attributes, H5O_COPY_WITHOUT_ATTR_FLAG));
  std::vector<Copy> made;
  for (std::vector<Copy> waiting{{path, new_path}}; !waiting.empty();) {
    const Copy next = std::move(waiting.back());
    waiting.pop_back();
    const char* const name = next.path.c_str();
    const char* const new_name = next.new_path.c_str();
    if (!is_hard_link(from_, next.path)) {
      check(H5Lcopy(from_, name, to_, new_name, H5P_DEFAULT, H5P_DEFAULT));
      continue;
    }
    const auto [first, is_new] = new_paths_.emplace(reference_to(from_, next.path), next.new_path);
    if (!is_new) {
      check(H5Lcreate_hard(to_, first->second.c_str(), to_, new_name, H5P_DEFAULT, H5P_DEFAULT));
      continue;
    }
    const Handle object = open_object(from_, next.path);
    if (H5Iget_type(object) == H5I_GROUP) {
      create_group(to_, next.new_path);
      for (const std::string& child : link_names(object, ".")) {
        waiting.push_back({next.path + '/' + child, next.new_path + '/' + child});
      }
    } else {
      if (H5Iget_type(object) == H5I_DATASET) require_filters(object);
      check(H5Ocopy(from_, name, to_, new_name, no_attributes, H5P_DEFAULT));
    }
    made.push_back(next);
  }
  return made;
}

bool Copier::copy_attribute(const Copy& object, const std::string& name) {
  const Handle attribute(H5Aopen(open_object(from_, object.path), name.c_str(), H5P_DEFAULT));
  const Handle type(H5Tcopy(Handle(H5Aget_type(attribute))));
  const Handle space(H5Aget_space(attribute));
  const std::size_t count = count_of(space);
  Bytes data(count * H5Tget_size(type));
  if (count > 0) check(H5Aread(attribute, type, data.data()));
  const bool whole = retarget(type, data.data(), count);
  write_attribute(open_object(to_, object.new_path), name.c_str(), type, space, data.data());
  if (count > 0) check(H5Dvlen_reclaim(type, space, H5P_DEFAULT, data.data()));
  return whole;
}

bool Copier::restore_references(const Copy& object) {
  const Handle dataset = open_object(from_, object.path);
  if (H5Iget_type(dataset) != H5I_DATASET) return true;
  const Handle type(H5Dget_type(dataset));
  const Handle space(H5Dget_space(dataset));
  const std::size_t count = count_of(space);
  if (count == 0 || !holds_references(type)) return true;
  Bytes data(count * H5Tget_size(type));
  check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data.data()));
  const bool whole = retarget(type, data.data(), count);
  Handle copy = open_object(to_, object.new_path);
  check(H5Dwrite(copy, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data.data()));
  copy.close();
  check(H5Dvlen_reclaim(type, space, H5P_DEFAULT, data.data()));
  return whole;
}

// NOLINTBEGIN(misc-no-recursion): types nest
bool Copier::retarget(hid_t type, void* values, std::size_t count) {
  if (!holds_references(type)) return true;
  bool whole = true;
  for (std::size_t index = 0; index < count; ++index) {
    whole &= retarget_one(type, static_cast<std::uint8_t*>(values) + index * H5Tget_size(type));
  }
  return whole;
}

bool Copier::retarget_one(hid_t type, std::uint8_t* value) {
  const H5T_class_t kind = H5Tget_class(type);
  if (kind == H5T_COMPOUND) {
    bool whole = true;
    for (unsigned member = 0; member < unsigned(check(H5Tget_nmembers(type))); ++member) {
      whole &= retarget(Handle(H5Tget_member_type(type, member)),
                        value + H5Tget_member_offset(type, member), 1);
    }
    return whole;
  }
  if (kind != H5T_REFERENCE) {
    const Handle item(H5Tget_super(type));
    hvl_t items{H5Tget_size(type) / H5Tget_size(item), value};
    if (kind == H5T_VLEN) std::memcpy(&items, value, sizeof items);
    return retarget(item, items.p, items.len);
  }

  hobj_ref_t reference = 0;
  std::memcpy(&reference, value, sizeof reference);
  std::memset(value, 0, H5Tget_size(type));
  if (reference == 0) return true;
  if (check(H5Tequal(type, H5T_STD_REF_OBJ)) == 0) return false;
  if (!new_paths_.contains(reference)) {
    std::string path(PATH_MAX, '\0');
    if (H5Rget_name(from_, H5R_OBJECT, &reference, path.data(), path.size()) <= 0) return false;
    path.resize(std::strlen(path.c_str()));
    if (!has_link(to_, path)) return false;
    new_paths_.emplace(reference, path);
  }
  reference = reference_to(to_, new_paths_.at(reference));
  std::memcpy(value, &reference, sizeof reference);
  return true;
}
// NOLINTEND(misc-no-recursion)

}  // namespace pottsnuc::hdf5
