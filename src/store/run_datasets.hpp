#pragma once

#include "campaign/campaign.hpp"
#include "store/hdf5/handle.hpp"

namespace pottsnuc {

/// `group`/point/replica.
std::string run_path(std::string_view group, std::int64_t point, std::int64_t replica);
/// Whether `path` is a run's dataset, or the group of a point's, by its name and by its form.
/// Anything else under such a name is a user's.
bool is_run_object(hid_t file, const std::string& path);

/// /traces, /snapshots, /checkpoints and the lattices in results, which hold a dataset for some of
/// the runs.
void write_run_datasets(hid_t file, const Campaign& campaign);
/// The campaign already has its finished and unfinished runs.
void read_run_datasets(hid_t file, Campaign& campaign);

}  // namespace pottsnuc
