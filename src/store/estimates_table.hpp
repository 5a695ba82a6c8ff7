// The table /estimates, which `export` and `status --json` show too. It is never read back, because
// it follows from the runs.
#pragma once

#include <span>

#include "campaign/campaign.hpp"
#include "points/estimate.hpp"
#include "store/cells.hpp"

namespace pottsnuc {

std::vector<Estimate> estimates_of(const Campaign& campaign);

/// It refers to both arguments.
CellTable estimates_table(const Campaign& campaign, std::span<const Estimate> estimates);

}  // namespace pottsnuc
