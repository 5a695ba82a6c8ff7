#include "store/hdf5/copy.hpp"

#include "store/hdf5/attributes.hpp"

namespace pottsnuc::hdf5 {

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

bool copy_attribute(hid_t from, hid_t to, const std::string& name) {
  const Handle attribute(H5Aopen(from, name.c_str(), H5P_DEFAULT));
  const Handle type(H5Tcopy(Handle(H5Aget_type(attribute))));
  if (check(H5Tdetect_class(type, H5T_REFERENCE)) > 0) return false;
  const Handle space(H5Aget_space(attribute));
  const auto count = static_cast<std::size_t>(check(H5Sget_simple_extent_npoints(space)));
  Bytes data(count * H5Tget_size(type));
  if (count > 0) check(H5Aread(attribute, type, data.data()));
  write_attribute(to, name.c_str(), type, space, data.data());
  if (count > 0) check(H5Dvlen_reclaim(type, space, H5P_DEFAULT, data.data()));
  return true;
}

void copy_link(hid_t from, const std::string& name, hid_t to, const std::string& new_name) {
  H5L_info_t link{};
  check(H5Lget_info(from, name.c_str(), &link, H5P_DEFAULT));
  const auto copy = link.type == H5L_TYPE_HARD ? H5Ocopy : H5Lcopy;
  check(copy(from, name.c_str(), to, new_name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
}

}  // namespace pottsnuc::hdf5
