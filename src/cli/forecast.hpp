#pragma once

#include <atomic>
#include <string>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// Tries the points out for about `seconds` at most, and tells what the rest of the campaign will
/// cost and what to ask the scheduler for. `stop` hurries it.
std::string forecast_text(const Campaign& campaign, double seconds, const std::atomic<bool>& stop);

}  // namespace pottsnuc
