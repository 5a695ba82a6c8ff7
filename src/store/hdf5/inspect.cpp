#include "store/hdf5/inspect.hpp"

#include <algorithm>
#include <cstring>

#include "store/hdf5/arrays.hpp"

namespace pottsnuc::hdf5 {
namespace {

constexpr hsize_t kMaxBlockBytes = hsize_t{1} << 24U;

using NamesWithOrder = std::vector<std::pair<std::int64_t, std::string>>;

/// The callback for iterating over links or attributes.
template <class Info>
herr_t add_name(hid_t /*parent*/, const char* name, const Info* info, void* names) {
  static_cast<NamesWithOrder*>(names)->emplace_back(info->corder_valid ? info->corder : 0, name);
  return 0;
}

/// HDF5 could sort the names itself, but version 1.10 then crashes on a damaged file.
std::vector<std::string> sorted_names(NamesWithOrder found) {
  std::ranges::sort(found);
  std::vector<std::string> names;
  for (auto& entry : found) names.push_back(std::move(entry.second));
  return names;
}

// NOLINTNEXTLINE(misc-no-recursion): types nest
void visit_parts(hid_t type, std::uint8_t* values, std::size_t count, const Values::Visit& visit) {
  const std::size_t size = H5Tget_size(type);
  const H5T_class_t kind = H5Tget_class(type);
  if (!contains_addresses(type)) return visit(type, {values, count * size});
  if (kind == H5T_COMPOUND) {
    for (unsigned member = 0; member < static_cast<unsigned>(H5Tget_nmembers(type)); ++member) {
      const Handle member_type(H5Tget_member_type(type, member));
      std::uint8_t* const first = values + H5Tget_member_offset(type, member);
      for (std::size_t index = 0; index < count; ++index) {
        visit_parts(member_type, first + index * size, 1, visit);
      }
    }
    return;
  }
  for (std::uint8_t* value = values; value != values + count * size; value += size) {
    if (kind == H5T_REFERENCE) {
      visit(type, {value, size});
    } else if (kind == H5T_STRING) {
      char* text = nullptr;
      std::memcpy(static_cast<void*>(&text), value, sizeof text);
      visit(type, {reinterpret_cast<std::uint8_t*>(text), text == nullptr ? 0 : std::strlen(text)});
    } else {
      const Handle item(H5Tget_super(type));
      hvl_t items{size / H5Tget_size(item), value};
      if (kind == H5T_VLEN) std::memcpy(&items, value, sizeof items);
      visit_parts(item, static_cast<std::uint8_t*>(items.p), items.len, visit);
    }
  }
}

/// The shape of the whole dataset, with its first dimensions reduced until it fits into memory.
Shape bounded_block(Shape block, hsize_t value_size) {
  hsize_t room = std::max<hsize_t>(1, kMaxBlockBytes / value_size);
  for (auto extent = block.rbegin(); extent != block.rend(); ++extent) {
    *extent = std::min(*extent, room);
    room /= *extent;
  }
  return block;
}

/// Moves to the next block of a grid, and returns false after the last one.
bool advance_offset(Shape& offset, const Shape& block, const Shape& shape) {
  for (std::size_t axis = shape.size(); axis-- > 0;) {
    offset[axis] += block[axis];
    if (offset[axis] < shape[axis]) return true;
    offset[axis] = 0;
  }
  return false;
}

/// Calls `visit` with the offset of each stored chunk.
void for_each_chunk(hid_t dataset, const Shape& chunk, const Shape& shape, auto&& visit) {
  hsize_t bytes_left = H5Dget_storage_size(dataset);
  Shape offset(shape.size());
  const auto visit_if_stored = [&] {
    hsize_t bytes = 0;
    if (H5Dget_chunk_storage_size(dataset, offset.data(), &bytes) < 0 || bytes == 0) return;
    bytes_left -= bytes;
    visit(offset);
  };
#if H5_VERSION_GE(1, 10, 5)
  // Finding a chunk by its number takes time in proportion to that number. It is still the faster
  // way if the dataset is huge and nearly empty.
  double grid_size = 1;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    grid_size *= static_cast<double>(shape[axis]) / static_cast<double>(chunk[axis]);
  }
  const Handle space(H5Dget_space(dataset));
  hsize_t stored = 0;
  check(H5Dget_num_chunks(dataset, space, &stored));
  if (grid_size > 1e6 + static_cast<double>(stored) * static_cast<double>(stored)) {
    for (hsize_t number = 0; number < stored; ++number) {
      check(H5Dget_chunk_info(dataset, space, number, offset.data(), nullptr, nullptr, nullptr));
      visit_if_stored();
    }
    if (bytes_left != 0) throw Error("not all of its chunks can be found");
  }
#endif
  for (bool more = true; more && bytes_left != 0; more = advance_offset(offset, chunk, shape)) {
    visit_if_stored();
  }
  // HDF5 reports an absent chunk and a failed read in the same way.
  if (bytes_left != 0) throw Error("not all of its chunks can be found");
}

}  // namespace

std::vector<std::string> attribute_names(hid_t object) {
  NamesWithOrder found;
  check(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add_name<H5A_info_t>, &found));
  if (found.size() > 1) {
    // Small objects number their attributes by position even if they track no order.
    const H5I_type_t kind = H5Iget_type(object);
    const auto creation = kind == H5I_DATASET ? creation_properties(object)
                          : kind == H5I_GROUP ? std::optional(Handle(H5Gget_create_plist(object)))
                                              : std::nullopt;
    unsigned tracking = 0;
    if (creation) check(H5Pget_attr_creation_order(*creation, &tracking));
    for (auto& entry : found) entry.first = tracking == 0 ? 0 : entry.first;
  }
  return sorted_names(std::move(found));
}

std::vector<std::string> ordered_link_names(hid_t group) {
  NamesWithOrder found;
  check(H5Literate(group, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add_name<H5L_info_t>, &found));
  return sorted_names(std::move(found));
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

bool is_newer_format(const Error& error) {
  return std::string_view(error.what()).find("bad version number") != std::string_view::npos;
}

std::string newer_format_text() {
  return "is stored in a file format that is too new for this program's HDF5 " + library_version() +
         ". A newer HDF5 writes that format when it is asked for the latest one, as by 'h5repack "
         "--latest' or h5py's libver=\"latest\"";
}

hobj_ref_t address_of(hid_t location, const std::string& path) {
  hobj_ref_t reference = 0;
  check(H5Rcreate(&reference, location, path.empty() ? "/" : path.c_str(), H5R_OBJECT, -1));
  return reference;
}

bool contains_references(hid_t type) { return check(H5Tdetect_class(type, H5T_REFERENCE)) > 0; }

bool contains_addresses(hid_t type) {
  // HDF5 reports a variable-length string as H5T_VLEN only if it is inside another type.
  const Handle wrapper(H5Tcreate(H5T_COMPOUND, H5Tget_size(type)));
  check(H5Tinsert(wrapper, "value", 0, type));
  return check(H5Tdetect_class(wrapper, H5T_VLEN)) > 0 || contains_references(type);
}

std::optional<Handle> creation_properties(hid_t dataset) {
  try {
    return Handle(H5Dget_create_plist(dataset));
  } catch (const Error& error) {
    if (error.system_cause() || !contains_addresses(Handle(H5Dget_type(dataset)))) throw;
    return std::nullopt;
  }
}

bool stores_own_values(hid_t creation) {
  return H5Pget_layout(creation) != H5D_VIRTUAL && check(H5Pget_external_count(creation)) == 0;
}

Values::Values(hid_t type, hid_t space)
    : type_(H5Tcopy(type)),
      space_(H5Scopy(space)),
      bytes_(static_cast<std::size_t>(check(H5Sget_simple_extent_npoints(space))) *
             H5Tget_size(type)) {}

Values::~Values() {
  if (!empty()) H5Dvlen_reclaim(type_, space_, H5P_DEFAULT, data());
}

void Values::for_each_part(const Visit& visit) {
  visit_parts(type_, bytes_.data(), bytes_.size() / H5Tget_size(type_), visit);
}

void for_each_stored_block(hid_t dataset, const std::function<void(hid_t, hid_t)>& visit) {
  const auto creation = creation_properties(dataset);
  if (creation && !stores_own_values(*creation)) return;
  const Handle space(H5Dget_space(dataset));
  if (H5Dget_storage_size(dataset) == 0 || check(H5Sget_simple_extent_npoints(space)) == 0) return;
  const Shape shape = shape_of(dataset);
  if (shape.empty()) return visit(space, space);

  Shape block = bounded_block(shape, H5Tget_size(Handle(H5Dget_type(dataset))));
  const auto visit_block = [&](const Shape& offset) {
    Shape count = block;
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
      count[axis] = std::min(block[axis], shape[axis] - offset[axis]);
    }
    check(
        H5Sselect_hyperslab(space, H5S_SELECT_SET, offset.data(), nullptr, count.data(), nullptr));
    visit(space, make_space(count));
  };
  if (creation && H5Pget_layout(*creation) == H5D_CHUNKED) {
    check(H5Pget_chunk(*creation, static_cast<int>(block.size()), block.data()));
    return for_each_chunk(dataset, block, shape, visit_block);
  }
  Shape offset(shape.size());
  for (bool more = true; more; more = advance_offset(offset, block, shape)) visit_block(offset);
}

}  // namespace pottsnuc::hdf5
