#pragma once

#include <hdf5.h>

#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>

#include "store/posix_file.hpp"

namespace pottsnuc::hdf5 {

/// A failed HDF5 call, with the deepest cause that the library gave.
class Error : public std::runtime_error {
 public:
  explicit Error(const std::string& text, std::error_code system_cause = {})
      : std::runtime_error(text), system_cause_(system_cause) {}

  /// Set if the cause is a failed system call rather than the file's contents.
  [[nodiscard]] std::error_code system_cause() const { return system_cause_; }

 private:
  std::error_code system_cause_;
};

[[noreturn]] void throw_last_error();

template <class Status>
Status check(Status status) {
  if (status < 0) throw_last_error();
  return status;
}

/// Owns any HDF5 identifier.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(check(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor): used as an hid_t
  /// Closing a dataset or a file writes to the disk, so whatever was written must be closed here.
  void close() { check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

 private:
  hid_t id_;
};

/// Starts HDF5 with the settings that campaign files need. Later calls do nothing.
void initialize_library();
std::string library_version();
/// Throws InputError if the library was built without zlib, which all campaign files need.
void require_compression();

bool lacks_signature(const Path& path);
/// An existing file is overwritten, and keeps its owner and mode.
Handle create_file(const Path& path);
Handle open_file(const Path& path);
/// The empty path is the root, here and in has_link().
Handle open_object(hid_t file, const std::string& path);
/// Link creation properties that create missing parent groups.
Handle with_parents();
void create_group(hid_t parent, const std::string& path);
/// Also false if a parent group is missing.
bool has_link(hid_t parent, const std::string& path);
bool is_hard_link(hid_t parent, const std::string& path);
/// False for a soft or external link that dangles. The link itself must exist.
bool has_target(hid_t parent, const std::string& link);
/// H5I_GROUP, H5I_DATASET or H5I_DATATYPE; H5I_BADID if there is no link, or it leads nowhere.
H5I_type_t kind_at(hid_t parent, const std::string& path);

}  // namespace pottsnuc::hdf5
