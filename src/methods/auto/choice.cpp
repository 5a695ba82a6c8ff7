#include "methods/auto/choice.hpp"

#include <algorithm>
#include <cmath>

#include "points/stopping.hpp"

namespace pottsnuc {

double precision_for_choice(double precision, std::int64_t replicas) {
  if (precision > 0) return precision;
  return std::min(kDefaultPrecision, 1 / std::sqrt(static_cast<double>(replicas)));
}

double allowed_growth_share(double precision) {
  // A bias of a quarter of the error lowers the coverage of one error only from 68% to 67%.
  constexpr double kShareOfTheError = 0.25;
  return kShareOfTheError * precision;
}

bool growth_time_is_negligible(double precision, double rate, double growth_time) {
  return rate * (growth_time + 1) <= allowed_growth_share(precision);
}

bool prefers_forward_flux(double precision, const ProbeResult& probe) {
  if (probe.ffs_work == 0 ||
      !growth_time_is_negligible(precision, probe.ffs_rate, probe.growth_time)) {
    return false;
  }
  if (probe.direct_decays == 0) return true;
  const double direct_run = probe.direct_work / static_cast<double>(probe.direct_decays);
  return probe.ffs_work * runs_needed(kFewestRuns, precision, probe.ffs_spread) <
         direct_run * runs_needed(kFewestDirectRuns, precision, probe.direct_spread);
}

}  // namespace pottsnuc
