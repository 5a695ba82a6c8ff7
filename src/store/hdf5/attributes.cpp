#include "store/hdf5/attributes.hpp"

#include "store/hdf5/arrays.hpp"

namespace pottsnuc::hdf5 {
namespace {

void write_attribute(hid_t object, const char* name, hid_t type, hid_t space, const void* data) {
  Handle attribute(H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
  if (check(H5Sget_simple_extent_npoints(space)) > 0) check(H5Awrite(attribute, type, data));
  attribute.close();
}

Handle scalar_space() { return Handle(H5Screate(H5S_SCALAR)); }

Handle utf8_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, H5T_VARIABLE));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

std::vector<std::string> attribute_names(hid_t object) {
  std::vector<std::string> names;
  const auto add = [](hid_t, const char* name, const H5A_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  check(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names));
  return names;
}

void copy_attribute(hid_t from, hid_t to, const char* name) {
  const Handle attribute(H5Aopen(from, name, H5P_DEFAULT));
  const Handle stored_type(H5Aget_type(attribute));
  const Handle type(H5Tget_native_type(stored_type, H5T_DIR_DEFAULT));
  const Handle space(H5Aget_space(attribute));
  const auto count = static_cast<std::size_t>(check(H5Sget_simple_extent_npoints(space)));
  Bytes data(count * H5Tget_size(type));
  if (count > 0) check(H5Aread(attribute, type, data.data()));
  write_attribute(to, name, type, space, data.data());
  if (count > 0) check(H5Dvlen_reclaim(type, space, H5P_DEFAULT, data.data()));
}

/// A link to another place or file is copied as a link, since its target may be away.
void copy_link(hid_t from, hid_t to, const char* name) {
  H5L_info_t link{};
  check(H5Lget_info(from, name, &link, H5P_DEFAULT));
  const auto copy = link.type == H5L_TYPE_HARD ? H5Ocopy : H5Lcopy;
  check(copy(from, name, to, name, H5P_DEFAULT, H5P_DEFAULT));
}

}  // namespace

Handle flag_type() {
  Handle type(H5Tenum_create(H5T_NATIVE_INT8));
  for (const std::int8_t value : {std::int8_t{0}, std::int8_t{1}}) {
    check(H5Tenum_insert(type, value == 0 ? "FALSE" : "TRUE", &value));
  }
  return type;
}

void write_flag(hid_t object, const char* name, bool value) {
  write_attribute(object, name, flag_type(), scalar_space(), &value);
}

void write_number(hid_t object, const char* name, std::uint64_t value) {
  write_attribute(object, name, H5T_NATIVE_UINT64, scalar_space(), &value);
}

void write_text(hid_t object, const char* name, const std::string& text) {
  const char* const pointer = text.c_str();
  write_attribute(object, name, utf8_type(), scalar_space(), static_cast<const void*>(&pointer));
}

void write_texts(hid_t object, const char* name, const std::vector<std::string>& texts) {
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  write_attribute(object, name, utf8_type(), make_space({texts.size()}),
                  static_cast<const void*>(pointers.data()));
}

bool has_attribute(hid_t object, const char* name) { return check(H5Aexists(object, name)) > 0; }

std::uint64_t read_number(hid_t object, const char* name) {
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) {
    throw Error(std::string("the attribute ") + name + " is not one number");
  }
  std::uint64_t value = 0;
  check(H5Aread(attribute, H5T_NATIVE_UINT64, &value));
  return value;
}

void copy_missing(hid_t from, hid_t to) {
  for (const std::string& name : link_names(from, "/")) {
    if (!has_link(to, name)) copy_link(from, to, name.c_str());
  }
  for (const std::string& name : attribute_names(from)) {
    if (!has_attribute(to, name.c_str())) copy_attribute(from, to, name.c_str());
  }
}

}  // namespace pottsnuc::hdf5
