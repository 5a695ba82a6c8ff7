#pragma once

#include "campaign/campaign.hpp"
#include "store/hdf5/handle.hpp"

namespace pottsnuc {

/// `group`/point/replica.
std::string run_path(std::string_view group, std::int64_t point, std::int64_t replica);
/// Whether an absolute path is that of a run's dataset, or of the group of a point's.
bool is_run_path(std::string_view path);

/// /traces, /snapshots and /checkpoints, which hold a dataset for some of the runs.
void write_run_datasets(hid_t file, const Campaign& campaign);
/// The campaign already has its finished and unfinished runs.
void read_run_datasets(hid_t file, Campaign& campaign);

}  // namespace pottsnuc
