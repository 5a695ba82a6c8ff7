#pragma once

#include <hdf5.h>

#include <stdexcept>
#include <string>
#include <utility>

#include "store/posix_file.hpp"

namespace pottsnuc::hdf5 {

/// A failed HDF5 call, with the deepest cause that the library gave.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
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

  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor): it stands for one
  /// Closing a dataset or a file writes to the disk, so whatever was written must be closed here.
  void close() { check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

 private:
  hid_t id_;
};

bool lacks_signature(const Path& path);
Handle create_file(const Path& path);
Handle open_file(const Path& path);
void create_group(hid_t parent, const std::string& path);
bool has_link(hid_t group, const std::string& name);

}  // namespace pottsnuc::hdf5
