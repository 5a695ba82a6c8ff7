// The tables /points and /origins, and the arrays in /lattices.
#pragma once

#include <set>
#include <span>

#include "campaign/campaign.hpp"
#include "points/estimate.hpp"
#include "store/cells.hpp"

namespace pottsnuc {

/// Each point's settings, its progress, and its result once that is final. The table refers to both
/// arguments.
CellTable points_table(const Campaign& campaign, std::span<const Estimate> estimates);

/// The names of the random streams of a point's runs.
std::set<std::string> streams_of(const PointRecord& record);

void write_points(const hdf5::Handle& file, const Campaign& campaign,
                  std::span<const Estimate> estimates);

/// Adds the stored points to the campaign, without their runs. Returns the number of finished runs
/// that the file lists for each. Throws DecodeError or hdf5::Error if a setting is missing or out
/// of range.
std::vector<std::int64_t> read_points(const hdf5::Handle& file, const TableReader& tables,
                                      Campaign& campaign);

}  // namespace pottsnuc
