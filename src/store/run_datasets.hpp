#pragma once

// The datasets that belong to single runs: GROUP/POINT/REPLICA, where GROUP is checkpoints, the
// name of a method's Recording, or the group in which a method stores lattices.

#include <optional>

#include "campaign/campaign.hpp"
#include "store/context.hpp"
#include "store/hdf5/handle.hpp"

namespace pottsnuc {

/// Whether `path` is a group GROUP/POINT.
bool is_point_group(hid_t file, const std::string& path);
/// Opens a member of such a group if it has the name and the form of a run's dataset. Any other
/// member is a user's.
std::optional<hdf5::Handle> open_run_dataset(hid_t point_group, const std::string& point_path,
                                             const std::string& name);

/// Writes the datasets that the campaign has in memory.
void write_run_datasets(hid_t file, const Campaign& campaign, WriteDeadline& deadline);
/// Copies the datasets that were left unread in the file `old`. Call it after writing the others.
void copy_run_datasets(hid_t old, hid_t file, const Campaign& campaign, WriteDeadline& deadline);
/// The campaign must already have its finished and unfinished runs.
void read_run_datasets(hid_t file, Campaign& campaign, ReadRecordings wanted);

}  // namespace pottsnuc
