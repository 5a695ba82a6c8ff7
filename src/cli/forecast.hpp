#pragma once

#include <atomic>
#include <string>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// Makes trial runs for about `seconds` at most, and reports what the rest of the campaign will
/// cost and what to request from SLURM. Setting `stop` ends the trials early.
std::string forecast_text(const Campaign& campaign, double seconds, const std::atomic<bool>& stop);

}  // namespace pottsnuc
