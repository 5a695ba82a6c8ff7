#include "store/access.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <optional>
#include <sstream>

#include "points/input_error.hpp"

namespace pottsnuc {
namespace {

constexpr mode_t kOwnerReadsAndWrites = S_IRUSR | S_IWUSR;
constexpr mode_t kAnyoneWrites = S_IWUSR | S_IWGRP | S_IWOTH;

std::string last_cause() { return std::generic_category().message(errno); }

std::optional<struct stat> inspect(const Path& path) {
  struct stat found {};
  if (stat(path.c_str(), &found) != 0) return std::nullopt;
  return found;
}

bool may_write(const Path& path) {
  return faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) == 0;
}

/// Whether this process may override the sticky bit, which even root sometimes may not. Opening
/// another user's file with O_NOATIME needs the same privilege.
bool acts_as_any_owner(const Path& file) {
  const int descriptor = open(file.c_str(), O_RDONLY | O_NOATIME | O_NONBLOCK | O_CLOEXEC);
  return descriptor >= 0 && close(descriptor) == 0;
}

/// This includes POSIX and NFS 4 ACLs, which are extended attributes in the namespace "system".
void copy_extended_attributes(const Path& reference_file, int descriptor) {
  fremovexattr(descriptor, "system.posix_acl_access");  // inherited from the folder
  std::string list(XATTR_LIST_MAX, '\0');
  const ssize_t length = listxattr(reference_file.c_str(), list.data(), list.size());
  if (length <= 0) return;
  list.resize(static_cast<std::size_t>(length));
  std::istringstream names(list);
  Bytes value(XATTR_SIZE_MAX);
  for (std::string name; std::getline(names, name, '\0');) {
    if (!name.starts_with("system.") && !name.starts_with("user.")) continue;
    const ssize_t size = getxattr(reference_file.c_str(), name.c_str(), value.data(), value.size());
    if (size >= 0) fsetxattr(descriptor, name.c_str(), value.data(), std::size_t(size), 0);
  }
}

}  // namespace

void require_writable_folder(const Path& campaign) {
  if (may_write(campaign.parent_path() / ".")) return;
  const std::string cause = last_cause();
  throw InputError(fmt::format("cannot write {}: {}. Choose a folder that exists and is writable.",
                               campaign.string(), cause));
}

void require_replaceable(const Path& file) {
  const auto found = inspect(file);
  if (!found) return;
  // A rename needs only the folder's permission, and root passes every check, so look at the mode.
  const bool read_only = (found->st_mode & kAnyoneWrites) == 0;
  if (read_only || !may_write(file)) {
    const std::string cause = read_only ? "it is write-protected" : last_cause();
    throw InputError(fmt::format(
        "cannot change {}: {}. It is left as it is; {}, or continue with a writable copy.",
        file.string(), cause,
        found->st_uid == geteuid() ? "allow it with chmod u+w" : "ask its owner for write access"));
  }
  require_removable(file);
}

void require_removable(const Path& file) {
  if (!is_there(file)) return;
  const auto found = inspect(file);
  const auto folder = inspect(file.parent_path() / ".");
  const uid_t user = geteuid();
  if (!found || !folder || (folder->st_mode & S_ISVTX) == 0) return;
  if (user == found->st_uid || user == folder->st_uid || acts_as_any_owner(file)) return;
  throw InputError(fmt::format(
      "cannot replace {}: it belongs to another user, and its folder is sticky. Continue with a "
      "copy of the campaign, or move it to a folder without the sticky bit.",
      file.string()));
}

bool is_there(const Path& file) {
  std::error_code cause;
  const bool found = std::filesystem::exists(file, cause);
  if (!cause) return found;
  throw InputError(fmt::format("cannot look for {}: {}. Check its name and its folders.",
                               file.string(), cause.message()));
}

PosixFile create_like(const Path& path, const Path& reference_file) {
  // The file starts private, so that nobody can open it before it has its final permissions.
  PosixFile file(path, O_WRONLY | O_CREAT | O_EXCL,
                 inspect(reference_file) ? kOwnerReadsAndWrites : kUsualMode);
  copy_access(reference_file, file);
  return file;
}

void copy_access(const Path& reference_file, const PosixFile& file) {
  const auto found = inspect(reference_file);
  if (!found) return;
  const int descriptor = file.descriptor();
  mode_t mode = (found->st_mode & ACCESSPERMS) | kOwnerReadsAndWrites;
  if (fchown(descriptor, found->st_uid, found->st_gid) != 0 &&
      fchown(descriptor, static_cast<uid_t>(-1), found->st_gid) != 0) {
    // The file stays in another group, which must get no more rights than other users have.
    mode = (mode & ~mode_t{S_IRWXG}) | (mode & (mode << 3U) & S_IRWXG);
  }
  copy_extended_attributes(reference_file, descriptor);
  // Setting the mode, even to the same value, can erase an NFS 4 ACL.
  struct stat now {};
  if (fstat(descriptor, &now) != 0 || (now.st_mode & ACCESSPERMS) != mode) fchmod(descriptor, mode);
}

bool groups_differ(const Path& first, const Path& second) {
  const auto one = inspect(first);
  const auto other = inspect(second);
  return one && other && one->st_gid != other->st_gid;
}

}  // namespace pottsnuc
