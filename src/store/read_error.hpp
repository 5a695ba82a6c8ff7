#pragma once

#include <fmt/format.h>

#include <system_error>

#include "points/input_error.hpp"
#include "store/posix_file.hpp"

namespace pottsnuc {

/// The system would not give a file's bytes, which says nothing against the bytes themselves.
class ReadError : public InputError {
 public:
  ReadError(const Path& path, std::error_code cause)
      : InputError(
            fmt::format("cannot read {}: {}. {}", path.string(), cause.message(), remedy(cause))),
        cause_(cause) {}

  /// On NFS, a file that another node replaces or deletes is gone for those who have it open.
  [[nodiscard]] bool is_stale() const { return cause_.value() == ESTALE; }

 private:
  static std::string_view remedy(std::error_code cause) {
    if (cause == std::errc::permission_denied) return "Its owner must make it readable for you.";
    if (cause == std::errc::no_such_file_or_directory || cause == std::errc::not_a_directory) {
      return "Give the path of a campaign's HDF5 file.";
    }
    return "Try again once the file system works.";
  }

  std::error_code cause_;
};

}  // namespace pottsnuc
