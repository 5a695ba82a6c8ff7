#include "store/hdf5/copy.hpp"

#include <algorithm>
#include <cstring>
#include <deque>

#include "store/hdf5/arrays.hpp"

namespace pottsnuc::hdf5 {
namespace {

bool is_null(std::span<const std::uint8_t> reference) {
  return std::ranges::all_of(reference, [](std::uint8_t byte) { return byte == 0; });
}

bool is_region_reference(hid_t type) { return check(H5Tequal(type, H5T_STD_REF_DSETREG)) > 0; }

/// Link properties with the character encoding of an existing link's name.
Handle link_creation_like(hid_t file, const std::string& path) {
  H5L_info_t link{};
  check(H5Lget_info(file, path.c_str(), &link, H5P_DEFAULT));
  Handle creation(H5Pcreate(H5P_LINK_CREATE));
  check(H5Pset_char_encoding(creation, link.cset));
  return creation;
}

/// Properties that let a dataset of this shape be created when its own cannot be read.
Handle plain_creation_for(hid_t dataset) {
  Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  Shape chunk = shape_of(dataset);
  if (chunk.empty() || H5Dget_offset(dataset) != HADDR_UNDEF) return creation;
  for (hsize_t& extent : chunk) extent = std::clamp<hsize_t>(extent, 1, 64);
  check(H5Pset_chunk(creation, static_cast<int>(chunk.size()), chunk.data()));
  return creation;
}

void copy_comment(hid_t original, hid_t copy) {
  std::string text(static_cast<std::size_t>(check(H5Oget_comment(original, nullptr, 0))), '\0');
  if (text.empty()) return;
  check(H5Oget_comment(original, text.data(), text.size() + 1));
  check(H5Oset_comment(copy, text.c_str()));
}

}  // namespace

Handle without_attributes() {
  Handle options(H5Pcreate(H5P_OBJECT_COPY));
  check(H5Pset_copy_object(options, H5O_COPY_WITHOUT_ATTR_FLAG));
  return options;
}

void Copier::add_rewritten(const std::string& path) {
  const hobj_ref_t address = address_of(from_, path);
  new_paths_.emplace(address, path.empty() ? "/" : path);
  rewritten_.insert(address);
}

std::vector<Copy> Copier::copy_tree(const Copy& root) {
  std::vector<Copy> made;
  // A queue creates the members of each group in their original order.
  for (std::deque<Copy> waiting{root}; !waiting.empty(); waiting.pop_front()) {
    const Copy& next = waiting.front();
    const char* const new_name = next.new_path.c_str();
    const Handle link = link_creation_like(from_, next.path);
    if (!is_hard_link(from_, next.path)) {
      check(H5Lcopy(from_, next.path.c_str(), to_, new_name, link, H5P_DEFAULT));
      continue;
    }
    const auto [first, is_new] = new_paths_.emplace(address_of(from_, next.path), next.new_path);
    if (!is_new) {
      check(H5Lcreate_hard(to_, first->second.c_str(), to_, new_name, link, H5P_DEFAULT));
      continue;
    }
    const Handle object = open_object(from_, next.path);
    if (H5Iget_type(object) == H5I_GROUP) {
      copy_group(object, next.new_path, link);
      for (const std::string& child : ordered_link_names(object)) {
        waiting.push_back({next.path + '/' + child, next.new_path + '/' + child});
      }
    } else if (H5Iget_type(object) == H5I_DATASET) {
      copy_dataset(object, next, link);
    } else {
      check(H5Olink(type_in_new_file(object), to_, new_name, link, H5P_DEFAULT));
    }
    made.push_back(next);
  }
  return made;
}

void Copier::copy_old_version(const Copy& dataset) {
  copy_dataset(open_object(from_, dataset.path), dataset, H5P_DEFAULT);
}

void Copier::copy_group(hid_t group, const std::string& new_path, hid_t link_creation) const {
  // The original's properties cannot be reused, because they include addresses in the old file.
  const Handle original(H5Gget_create_plist(group));
  const Handle creation(H5Pcreate(H5P_GROUP_CREATE));
  unsigned tracking = 0;
  check(H5Pget_link_creation_order(original, &tracking));
  check(H5Pset_link_creation_order(creation, tracking));
  check(H5Pget_attr_creation_order(original, &tracking));
  check(H5Pset_attr_creation_order(creation, tracking));
  Handle(H5Gcreate2(to_, new_path.c_str(), link_creation, creation, H5P_DEFAULT)).close();
}

void Copier::copy_dataset(hid_t dataset, const Copy& object, hid_t link_creation) {
  const Handle type(H5Dget_type(dataset));
  auto creation = creation_properties(dataset);
  if (!creation) {
    losses_.insert("the damaged fill value of " + object.path);
    creation.emplace(plain_creation_for(dataset));
  }
  const bool can_unpack = check(H5Pall_filters_avail(*creation)) > 0;
  const bool is_external = check(H5Pget_external_count(*creation)) > 0;
  if (contains_addresses(type)) {
    if (!can_unpack) throw Error("this library lacks its compression filter");
    if (is_external) throw Error("its values are addresses that are stored in an external file");
  } else if (check(H5Tcommitted(type)) == 0 || !can_unpack || is_external) {
    const Handle options = without_attributes();
    check(
        H5Ocopy(from_, object.path.c_str(), to_, object.new_path.c_str(), options, link_creation));
    return;
  }
  // A dataset with a named datatype also comes here, since H5Ocopy would give it a private copy.
  Handle(H5Dcreate2(to_, object.new_path.c_str(), type_in_new_file(type),
                    Handle(H5Dget_space(dataset)), link_creation, *creation, H5P_DEFAULT))
      .close();
  awaiting_values_.insert(address_of(dataset));
}

hid_t Copier::type_in_new_file(hid_t type) {
  if (check(H5Tcommitted(type)) == 0) return type;
  const auto [entry, is_new] = named_types_.emplace(address_of(type), Handle(H5Tcopy(type)));
  // It gets its name when copy_tree() reaches that, which may be after its first use.
  if (is_new) check(H5Tcommit_anon(to_, entry->second, H5P_DEFAULT, H5P_DEFAULT));
  return entry->second;
}

void Copier::complete(const Copy& object) {
  const Handle original = open_object(from_, object.path);
  Handle copy = open_object(to_, object.new_path);
  if (awaiting_values_.contains(address_of(original))) {
    const Handle type(H5Tcopy(Handle(H5Dget_type(original))));
    for_each_stored_block(original, [&](hid_t in_file, hid_t in_memory) {
      Values values(type, in_memory);
      check(H5Dread(original, type, in_memory, in_file, H5P_DEFAULT, values.data()));
      if (contains_references(type)) retarget(values);
      check(H5Dwrite(copy, type, in_memory, in_file, H5P_DEFAULT, values.data()));
    });
  }
  copy_comment(original, copy);
  copy.close();
  for (const std::string& name : attribute_names(original)) copy_attribute(object, name);
}

void Copier::copy_attribute(const Copy& object, const std::string& name) {
  const Handle original(H5Aopen(open_object(from_, object.path), name.c_str(), H5P_DEFAULT));
  const Handle stored_type(H5Aget_type(original));
  const Handle type(H5Tcopy(stored_type));
  const Handle space(H5Aget_space(original));
  const Handle owner = open_object(to_, object.new_path);
  Handle copy(H5Acreate2(owner, name.c_str(), type_in_new_file(stored_type), space,
                         Handle(H5Aget_create_plist(original)), H5P_DEFAULT));
  if (Values values(type, space); !values.empty()) {
    check(H5Aread(original, type, values.data()));
    if (contains_references(type)) retarget(values);
    check(H5Awrite(copy, type, values.data()));
  }
  copy.close();
}

void Copier::retarget(Values& values) {
  values.for_each_part([&](hid_t type, std::span<std::uint8_t> reference) {
    if (H5Tget_class(type) != H5T_REFERENCE || is_null(reference)) return;
    if (is_region_reference(type)) {
      if (retarget_region(reference)) return;
      losses_.insert("its references to regions of deleted datasets or of the program's datasets");
    } else {
      hobj_ref_t address = 0;
      std::memcpy(&address, reference.data(), sizeof address);
      if (check(H5Tequal(type, H5T_STD_REF_OBJ)) > 0 && new_paths_.contains(address)) {
        address = address_of(to_, new_paths_.at(address));
        std::memcpy(reference.data(), &address, sizeof address);
        return;
      }
      losses_.insert("its references to objects that no longer exist");
    }
    std::ranges::fill(reference, 0);
  });
}

bool Copier::retarget_region(std::span<std::uint8_t> reference) const {
  const hid_t target = H5Rdereference2(from_, H5P_DEFAULT, H5R_DATASET_REGION, reference.data());
  if (target < 0) return false;
  const hobj_ref_t address = address_of(Handle(target));
  // The rows of a rewritten table move when runs are added, so the region would select other runs.
  if (!new_paths_.contains(address) || rewritten_.contains(address)) return false;
  const Handle region(H5Rget_region(from_, H5R_DATASET_REGION, reference.data()));
  check(
      H5Rcreate(reference.data(), to_, new_paths_.at(address).c_str(), H5R_DATASET_REGION, region));
  return true;
}

namespace {

void require_equal(bool equal, const char* part) {
  if (!equal) throw Error(std::string("the copy differs in its ") + part);
}

/// The values without the pointers and addresses, which differ between equal copies.
Bytes contents_of(Values& values) {
  Bytes contents;
  values.for_each_part([&](hid_t type, std::span<std::uint8_t> part) {
    if (H5Tget_class(type) == H5T_REFERENCE) return;
    const Bytes length = encode(std::uint64_t{part.size()});
    contents.insert(contents.end(), length.begin(), length.end());
    contents.insert(contents.end(), part.begin(), part.end());
  });
  return contents;
}

/// read(object, buffer) fills a buffer from the original or from the copy.
void compare_values(hid_t original, hid_t copy, hid_t type, hid_t space, auto&& read) {
  Values expected(type, space);
  Values found(type, space);
  if (expected.empty()) return;
  check(read(original, expected.data()));
  check(read(copy, found.data()));
  require_equal(contents_of(expected) == contents_of(found), "values");
  if (!contains_references(type)) return;
  found.for_each_part([&](hid_t part_type, std::span<std::uint8_t> part) {
    if (H5Tget_class(part_type) != H5T_REFERENCE || is_null(part)) return;
    const H5R_type_t kind = is_region_reference(part_type) ? H5R_DATASET_REGION : H5R_OBJECT;
    Handle(H5Rdereference2(copy, H5P_DEFAULT, kind, part.data())).close();
  });
}

bool has_fill_value(hid_t creation) {
  H5D_fill_value_t state{};
  check(H5Pfill_value_defined(creation, &state));
  return state == H5D_FILL_VALUE_USER_DEFINED;
}

void compare_datasets(hid_t original, hid_t copy) {
  const Handle type(H5Tcopy(Handle(H5Dget_type(original))));
  require_equal(check(H5Tequal(type, Handle(H5Dget_type(copy)))) > 0, "type");
  const Handle creation(H5Dget_create_plist(copy));
  const auto original_creation = creation_properties(original);
  if (original_creation && has_fill_value(*original_creation) && !contains_references(type)) {
    compare_values(*original_creation, creation, type, Handle(H5Screate(H5S_SCALAR)),
                   [&](hid_t list, void* value) { return H5Pget_fill_value(list, type, value); });
  }
  // The shape of a virtual dataset can depend on its sources, which may have grown.
  if (!stores_own_values(creation)) return;
  require_equal(shape_of(original) == shape_of(copy), "shape");
  if (check(H5Pall_filters_avail(creation)) == 0) {
    require_equal(H5Dget_storage_size(original) == H5Dget_storage_size(copy), "size");
    return;
  }
  for_each_stored_block(original, [&](hid_t in_file, hid_t in_memory) {
    compare_values(original, copy, type, in_memory, [&](hid_t dataset, void* values) {
      return H5Dread(dataset, type, in_memory, in_file, H5P_DEFAULT, values);
    });
  });
}

}  // namespace

void verify_object(hid_t from, hid_t to, const Copy& object) {
  const Handle original = open_object(from, object.path);
  const Handle copy = open_object(to, object.new_path);
  if (H5Iget_type(original) == H5I_GROUP) {
    require_equal(ordered_link_names(original) == ordered_link_names(copy), "members");
  } else if (H5Iget_type(original) == H5I_DATASET) {
    compare_datasets(original, copy);
  } else {
    require_equal(check(H5Tequal(original, copy)) > 0, "type");
  }
  const std::vector<std::string> names = attribute_names(original);
  require_equal(names == attribute_names(copy), "attributes");
  for (const std::string& name : names) verify_attribute(from, to, object, name);
}

void verify_attribute(hid_t from, hid_t to, const Copy& object, const std::string& name) {
  const Handle original(H5Aopen(open_object(from, object.path), name.c_str(), H5P_DEFAULT));
  const Handle copy(H5Aopen(open_object(to, object.new_path), name.c_str(), H5P_DEFAULT));
  const Handle type(H5Tcopy(Handle(H5Aget_type(original))));
  const Handle space(H5Aget_space(original));
  require_equal(H5Sget_simple_extent_npoints(space) ==
                    H5Sget_simple_extent_npoints(Handle(H5Aget_space(copy))),
                "shape");
  compare_values(original, copy, type, space,
                 [&](hid_t attribute, void* values) { return H5Aread(attribute, type, values); });
}

}  // namespace pottsnuc::hdf5
