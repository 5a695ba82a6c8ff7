#include "store/posix_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace pottsnuc {

PosixFile::PosixFile(Path path, int flags, mode_t mode)
    : path_(std::move(path)), descriptor_(::open(path_.c_str(), flags | O_CLOEXEC, mode)) {
  if (descriptor_ < 0) fail("open");
}

PosixFile::~PosixFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void PosixFile::write(ByteView bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) fail("write");
    bytes = bytes.subspan(static_cast<std::size_t>(written));
  }
}

void PosixFile::sync() const {
  // Some file systems do not implement fsync, especially for folders. That is not a write error.
  if (::fsync(descriptor_) != 0 && errno != EINVAL && errno != ENOTSUP && errno != ENOSYS) {
    fail("flush");
  }
}

void PosixFile::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0) fail("close");
}

void PosixFile::fail(std::string_view action) const {
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(),
                          fmt::format("cannot {} {}", action, path_.string()));
}

void sync_folder_of(const Path& file) {
  const Path folder = file.has_parent_path() ? file.parent_path() : ".";
  // A folder that may be written but not listed cannot be opened.
  if (faccessat(AT_FDCWD, folder.c_str(), R_OK, AT_EACCESS) != 0 && errno == EACCES) return;
  PosixFile(folder, O_RDONLY | O_DIRECTORY).sync();
}

Path follow_links(Path path) {
  constexpr int kMaxLinks = 40;
  std::error_code ignored;
  for (int depth = 0; depth < kMaxLinks && std::filesystem::is_symlink(path, ignored); ++depth) {
    path = path.parent_path() / std::filesystem::read_symlink(path);
  }
  return path;
}

}  // namespace pottsnuc
