#include "store/hdf5/handle.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstdlib>
#include <string_view>

#include "points/input_error.hpp"

namespace pottsnuc::hdf5 {
namespace {

Handle file_access() {
  initialize_library();
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  check(H5Pset_fapl_sec2(access));  // whatever HDF5_DRIVER says
  return access;
}

/// Extracts the system's error number, which HDF5 reports only within a long description.
Error error_from(std::string_view description) {
  constexpr std::string_view kLead = "errno = ";
  const std::size_t lead = description.find(kLead);
  if (lead == std::string_view::npos) return Error(std::string(description));
  description.remove_prefix(lead + kLead.size());
  int number = 0;
  std::from_chars(description.data(), description.data() + description.size(), number);
  const std::error_code cause(number, std::generic_category());
  return Error(cause.message(), cause);
}

H5I_type_t kind_behind(hid_t parent, const std::string& link) {
  return link.empty() || has_target(parent, link) ? H5Iget_type(open_object(parent, link))
                                                  : H5I_BADID;
}

}  // namespace

void initialize_library() {
  [[maybe_unused]] static const bool initialized = [] {
    // After a failed close, HDF5's own clean-up at exit can crash.
    H5dont_atexit();
    // Files are replaced, never changed, so HDF5's locks protect nothing. They would only fail on
    // Lustre and NFS, or while a notebook has the file open. The environment variable works in
    // every release of 1.10, unlike the equivalent property.
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);  // NOLINT(concurrency-mt-unsafe)
    return H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr) >= 0;
  }();
}

void throw_last_error() {
  std::string cause = "HDF5 gave no reason";
  const auto take_deepest = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_deepest, &cause);
  throw error_from(cause);
}

std::string library_version() {
  return fmt::format("{}.{}.{}", H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE);
}

void require_compression() {
  initialize_library();
  if (H5Zfilter_avail(H5Z_FILTER_DEFLATE) > 0) return;
  throw InputError(fmt::format(
      "this HDF5 library ({}) was built without zlib, so it can neither write nor read a campaign. "
      "Load one that has it, or build HDF5 with -DHDF5_ENABLE_ZLIB_SUPPORT=ON.",
      library_version()));
}

bool lacks_signature(const Path& path) {
  initialize_library();
  return check(H5Fis_hdf5(path.c_str())) == 0;
}

Handle create_file(const Path& path) {
  const Handle access = file_access();
  // The 1.8 layout has checksums on its metadata. Later ones add an "open for writing" mark, which
  // a notebook could leave set, and which then prevents anyone from opening the file. The upper
  // bound matters only for objects that users have added.
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_LATEST));
  // Otherwise HDF5 would defer the close while any object is open, and its errors would be lost.
  check(H5Pset_fclose_degree(access, H5F_CLOSE_SEMI));
  return Handle(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access));
}

Handle open_file(const Path& path) {
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, file_access()));
}

Handle open_object(hid_t file, const std::string& path) {
  return Handle(H5Oopen(file, path.empty() ? "/" : path.c_str(), H5P_DEFAULT));
}

Handle with_parents() {
  Handle links(H5Pcreate(H5P_LINK_CREATE));
  check(H5Pset_create_intermediate_group(links, 1));
  return links;
}

void create_group(hid_t parent, const std::string& path) {
  Handle(H5Gcreate2(parent, path.c_str(), with_parents(), H5P_DEFAULT, H5P_DEFAULT)).close();
}

bool has_link(hid_t parent, const std::string& path) {
  for (std::size_t end = 0; end < path.size();) {
    if (end > 0 && kind_behind(parent, path.substr(0, end)) != H5I_GROUP) return false;
    end = path.find('/', end + 1);
    if (check(H5Lexists(parent, path.substr(0, end).c_str(), H5P_DEFAULT)) == 0) return false;
  }
  return true;
}

bool is_hard_link(hid_t parent, const std::string& path) {
  H5L_info_t link{};
  check(H5Lget_info(parent, path.c_str(), &link, H5P_DEFAULT));
  return link.type == H5L_TYPE_HARD;
}

bool has_target(hid_t parent, const std::string& link) {
  return is_hard_link(parent, link) || H5Oexists_by_name(parent, link.c_str(), H5P_DEFAULT) > 0;
}

H5I_type_t kind_at(hid_t parent, const std::string& path) {
  return has_link(parent, path) ? kind_behind(parent, path) : H5I_BADID;
}

}  // namespace pottsnuc::hdf5
