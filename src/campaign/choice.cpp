#include "campaign/choice.hpp"

#include <algorithm>
#include <cmath>

#include "campaign/precision.hpp"

namespace pottsnuc {
namespace {

/// With a fixed number of replicas, the precision that so many waiting times would give.
double precision_of(const Point& point) {
  if (point.precision > 0) return point.precision;
  return std::min(kUsualPrecision, 1 / std::sqrt(static_cast<double>(point.replicas)));
}

}  // namespace

bool rate_gives_time(const Point& point, double rate, double growth_time) {
  // A bias of a quarter of the error lowers the coverage of one error from 68% to 67%.
  constexpr double kShareOfTheError = 0.25;
  return rate * (growth_time + 1) <= kShareOfTheError * precision_of(point);
}

Method choose_method(const Point& point, const ProbeResult& probe) {
  if (probe.ffs_work == 0 || !rate_gives_time(point, probe.ffs_rate, probe.growth_time)) {
    return Method::direct;
  }
  if (probe.direct_decays == 0) return Method::ffs;
  const double precision = precision_of(point);
  const double direct_run = probe.direct_work / static_cast<double>(probe.direct_decays);
  const double direct = direct_run * runs_for(Method::direct, precision, probe.direct_spread);
  const double ffs = probe.ffs_work * runs_for(Method::ffs, precision, probe.ffs_spread);
  return ffs < direct ? Method::ffs : Method::direct;
}

}  // namespace pottsnuc
