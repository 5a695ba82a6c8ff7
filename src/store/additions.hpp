#pragma once

// Additions are the objects and attributes that users have put into a campaign file: everything
// that the file contains and a newly written one would not.

#include <string>
#include <vector>

#include "store/context.hpp"
#include "store/hdf5/copy.hpp"

namespace pottsnuc {

struct CopiedAdditions {
  std::vector<hdf5::Copy> objects;
  /// The path of one of the program's objects, and the name of a user's attribute of it.
  std::vector<std::pair<std::string, std::string>> attributes;
};

/// Copies the additions of the file `old` into `fresh`, and warns of those that cannot be kept.
/// Throws InputError, which names the addition, if HDF5 cannot copy one.
CopiedAdditions copy_additions(hid_t old, hid_t fresh, WriteContext& context);

/// Compares the copies in the file `fresh`, which must have been closed and opened again, with
/// their originals. Throws InputError, which names the addition, if one differs.
void verify_additions(const Path& old, hid_t fresh, const CopiedAdditions& copied);

/// Describes each addition of `old`, such as "the attribute unit of /runs".
std::vector<std::string> list_additions(const Path& old, const Path& fresh);

}  // namespace pottsnuc
