#pragma once

// The permissions of a campaign's files. The user sets them on FILE.h5, and the journal, the lock
// and each new version of the file get the same.

#include "store/posix_file.hpp"

namespace pottsnuc {

/// Throws InputError unless files can be made beside the campaign. Writes nothing.
void require_writable_folder(const Path& campaign);

/// Throws InputError if `file` exists and is write-protected, or may not be renamed over.
void require_replaceable(const Path& file);

/// Throws InputError if `file` exists and this user may not delete it.
void require_removable(const Path& file);

/// Like std::filesystem::exists, but throws an InputError with the cause if it cannot tell.
bool is_there(const Path& file);

/// Creates a file for writing, which must not exist yet. It gets the permissions of
/// `reference_file`, if that exists.
PosixFile create_like(const Path& path, const Path& reference_file);

/// Gives `file` the owner, group, mode, ACL and extended attributes of `reference_file`, as far as
/// the user's rights and the file system allow. Its owner can always read and write it.
void copy_access(const Path& reference_file, const PosixFile& file);

/// Whether both files exist and belong to different groups.
bool groups_differ(const Path& first, const Path& second);

}  // namespace pottsnuc
