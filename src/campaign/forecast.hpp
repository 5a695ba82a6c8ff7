#pragma once

#include <atomic>
#include <vector>

#include "campaign/campaign.hpp"
#include "methods/forecast.hpp"

namespace pottsnuc {

/// A forecast of the work that is left for each point, from trial runs that take about `seconds`
/// at most. Setting `stop` cuts the remaining trials short.
std::vector<Forecast> forecast_points(const Campaign& campaign, double seconds,
                                      const std::atomic<bool>& stop);

}  // namespace pottsnuc
