#pragma once

// What users have added to a campaign file: all that it holds and a newly written one does not.

#include <string>
#include <vector>

#include "store/hdf5/handle.hpp"
#include "store/notify.hpp"

namespace pottsnuc {

/// Copies the additions of the file `old` into `fresh`, and names those that have no place there.
/// Throws InputError, naming it, if HDF5 cannot copy one.
void carry_additions(const Path& old, hid_t fresh, const Notify& notify);

/// Describes each addition of `old`, such as "the attribute unit of /runs".
std::vector<std::string> list_additions(const Path& old, const Path& fresh);

}  // namespace pottsnuc
