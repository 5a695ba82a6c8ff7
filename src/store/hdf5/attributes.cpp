#include "store/hdf5/attributes.hpp"

#include <cstring>

#include "store/hdf5/arrays.hpp"

namespace pottsnuc::hdf5 {
namespace {

Handle scalar_space() { return Handle(H5Screate(H5S_SCALAR)); }

Handle utf8_type() {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, H5T_VARIABLE));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

}  // namespace

void write_attribute(hid_t object, const char* name, hid_t type, hid_t space, const void* data) {
  Handle attribute(H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
  if (check(H5Sget_simple_extent_npoints(space)) > 0) check(H5Awrite(attribute, type, data));
  attribute.close();
}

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
  if (!has_attribute(object, name)) throw Error(std::string("it has no attribute ") + name);
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) {
    throw Error(std::string("the attribute ") + name + " is not one number");
  }
  std::uint64_t value = 0;
  check(H5Aread(attribute, H5T_NATIVE_UINT64, &value));
  return value;
}

std::optional<std::vector<std::string>> read_texts(hid_t object, const char* name) {
  if (!has_attribute(object, name)) return std::vector<std::string>();
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute));
  std::vector<std::string> texts(
      check(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)))));
  if (texts.empty()) return texts;
  if (H5Tget_class(type) != H5T_STRING) return std::nullopt;
  if (check(H5Tis_variable_str(type)) > 0) {
    std::vector<char*> pointers(texts.size());
    check(H5Aread(attribute, type, static_cast<void*>(pointers.data())));
    for (std::size_t index = 0; index < texts.size(); ++index) {
      if (pointers[index] != nullptr) texts[index] = pointers[index];
      H5free_memory(pointers[index]);
    }
    return texts;
  }
  const std::size_t width = H5Tget_size(type);
  std::string all(texts.size() * width, '\0');
  check(H5Aread(attribute, type, all.data()));
  for (std::size_t index = 0; index < texts.size(); ++index) {
    texts[index].assign(&all[index * width], strnlen(&all[index * width], width));
  }
  return texts;
}

}  // namespace pottsnuc::hdf5
