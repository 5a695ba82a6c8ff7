#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string_view>
#include <utility>

#include "sampling/archive.hpp"

namespace pottsnuc {

using Path = std::filesystem::path;

/// The mode of a new file, before the umask is applied.
inline constexpr mode_t kUsualMode = 0666;

/// An open file on which every failure is thrown as a std::system_error that names it.
class PosixFile {
 public:
  PosixFile(Path path, int flags, mode_t mode = kUsualMode);
  PosixFile(PosixFile&& other) noexcept
      : path_(std::move(other.path_)), descriptor_(std::exchange(other.descriptor_, -1)) {}
  ~PosixFile();

  [[nodiscard]] int descriptor() const { return descriptor_; }
  void write(ByteView bytes) const;
  void sync() const;
  /// Network file systems report a full quota only here.
  void close();

 private:
  [[noreturn]] void fail(std::string_view action) const;

  Path path_;
  int descriptor_;
};

/// Makes the creation or renaming of `file` survive a power cut.
void sync_folder_of(const Path& file);

/// FILE.h5 and ".lock" give FILE.h5.lock.
inline Path beside(Path file, std::string_view suffix) { return file += suffix; }

/// The file that `path` names after symbolic links, which need not exist yet.
Path follow_links(Path path);

}  // namespace pottsnuc
