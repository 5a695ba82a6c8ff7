#include "store/hdf5/handle.hpp"

#include <cstdlib>
#include <string_view>

namespace pottsnuc::hdf5 {
namespace {

void prepare_library() {
  [[maybe_unused]] static const bool prepared = [] {
    // After a failed close, HDF5's own clean-up at exit can crash.
    H5dont_atexit();
    // Files are replaced, never changed, so HDF5's locks protect nothing. They would only fail on
    // Lustre and NFS, and against a notebook. Unlike the property, the variable works in all 1.10.
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);  // NOLINT(concurrency-mt-unsafe)
    return H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr) >= 0;
  }();
}

Handle file_access() {
  prepare_library();
  return Handle(H5Pcreate(H5P_FILE_ACCESS));
}

/// HDF5 buries the system's message in a long line about addresses and buffers.
std::string plain_cause(std::string_view description) {
  constexpr std::string_view kLead = "error message = '";
  const std::size_t lead = description.find(kLead);
  if (lead == std::string_view::npos) return std::string(description);
  description.remove_prefix(lead + kLead.size());
  return std::string(description.substr(0, description.find('\'')));
}

}  // namespace

void throw_last_error() {
  std::string cause = "HDF5 gave no reason";
  const auto take_deepest = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) {
      *static_cast<std::string*>(text) = plain_cause(error->desc);
    }
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_deepest, &cause);
  throw Error(cause);
}

bool lacks_signature(const Path& path) {
  prepare_library();
  return H5Fis_hdf5(path.c_str()) == 0;
}

Handle create_file(const Path& path) {
  const Handle access = file_access();
  // The 1.8 layout has checksums on its metadata. Later ones add an "open for writing" mark, which
  // a notebook could leave behind, and which then keeps every reader out.
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  check(H5Pset_fclose_degree(access, H5F_CLOSE_SEMI));  // no close is put off, and so unchecked
  return Handle(H5Fcreate(path.c_str(), H5F_ACC_EXCL, H5P_DEFAULT, access));
}

Handle open_file(const Path& path) {
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, file_access()));
}

void create_group(hid_t parent, const std::string& path) {
  Handle(H5Gcreate2(parent, path.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)).close();
}

bool has_link(hid_t group, const std::string& name) {
  return check(H5Lexists(group, name.c_str(), H5P_DEFAULT)) > 0;
}

}  // namespace pottsnuc::hdf5
