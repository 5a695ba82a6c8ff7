#pragma once

#include <string_view>
#include <vector>

#include "campaign/campaign.hpp"
#include "points/setting.hpp"
#include "points/table.hpp"

namespace pottsnuc {

namespace hdf5 {
class Handle;
}

struct Cell {
  std::string_view column;
  Value value;
};

/// The row of one point in /points: its settings, its progress, and its result once that is final.
std::vector<Cell> point_row(const Campaign& campaign, std::size_t point);

/// The columns of /points, wide enough for this campaign.
Columns point_columns(const Campaign& campaign);
/// The columns that /points has in a file of this format.
std::vector<std::string> point_column_names(std::uint64_t format);
void add_point_rows(const Campaign& campaign, TableWriter& table);

/// Writes /points, /origins, and /lattices with each lattice and mask that a point uses.
void write_points(const hdf5::Handle& file, const Campaign& campaign);

/// Adds the stored points to the campaign, without their runs. Returns the number of finished runs
/// that the file lists for each. Throws DecodeError or hdf5::Error if a setting is missing or out
/// of range.
std::vector<std::int64_t> read_points(const hdf5::Handle& file, std::uint64_t format,
                                      Campaign& campaign);

}  // namespace pottsnuc
