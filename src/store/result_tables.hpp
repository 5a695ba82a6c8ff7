// The tables of runs, as the methods describe them.
#pragma once

#include <string_view>

#include "campaign/campaign.hpp"
#include "methods/method.hpp"

namespace pottsnuc {

namespace hdf5 {
class Handle;
}

/// Adds the rows of all points that use `method` to one of its tables.
void add_result_rows(const Campaign& campaign, const Method& method, const ResultTable& table,
                     TableWriter& writer);

/// Writes /unfinished and every method's tables. A table is written even if it has no rows, so that
/// a dataset which a user adds can never be taken for it.
void write_result_tables(const hdf5::Handle& file, const Campaign& campaign);

/// Reads those tables into a campaign that already has its points.
void read_result_tables(const TableReader& tables, Campaign& campaign);

}  // namespace pottsnuc
