#include "campaign/precision.hpp"

#include <algorithm>
#include <cmath>

#include "campaign/estimate.hpp"
#include "campaign/limits.hpp"

namespace pottsnuc {
namespace {

/// After so many runs, an error that is unknown or has stopped falling ends the point.
constexpr std::int64_t kRunsOfPatience = 200;

/// The error is looked at on these rungs only, 20, 23, 26, ..., whatever the precision.
std::int64_t next_rung(std::int64_t rung) { return rung + (rung + 7) / 8; }

/// NaN if the first `runs` give none.
double relative_error(const PointRecord& record, std::int64_t runs) {
  const Estimate found = estimate(record, runs);
  return found.error / found.mean;
}

/// The runs needed, by the spread of the first `runs`.
double need(const PointRecord& record, std::int64_t runs) {
  const double excess = relative_error(record, runs) / record.point().precision;
  return static_cast<double>(runs) * excess * excess;
}

/// The same, less about one error of that figure: what more runs are unlikely to take back.
double sure_need(const PointRecord& record, std::int64_t runs) {
  const double sure = need(record, runs) / (1 + 2 / std::sqrt(static_cast<double>(runs)));
  return std::isnan(sure) ? 0 : sure;
}

/// A droplet that can wrap round the lattice has a second way over the barrier. Perhaps one
/// estimate in thirty finds it, and 20 would often show nothing of that tail.
double fewest_runs(const PointRecord& record) {
  constexpr double kFewestWithATail = 100;
  std::int64_t cramped = 0;
  for (const auto& [replica, extras] : record.extras()) {
    if (replica >= kFewestRuns) break;
    cramped += extras.ffs && extras.ffs->large_droplet ? 1 : 0;
  }
  return 2 * cramped >= kFewestRuns ? kFewestWithATail : runs_for(record.settings().method, 1, 0);
}

bool is_hopeless(const PointRecord& record) {
  const std::int64_t runs = record.finished();
  if (record.censored() == runs) return true;
  if (runs < kRunsOfPatience) return false;
  const double error = relative_error(record, runs);
  // Four times the runs should halve it. Under censoring it can level off.
  constexpr double kLevel = 0.85;
  return std::isnan(error) ||
         (record.censored() > 0 && error > kLevel * relative_error(record, runs / 4));
}

}  // namespace

std::int64_t opening_replicas(const Point& point) {
  return std::min(most_replicas(point), std::max({kFewestRuns, point.traces, point.snapshots}));
}

std::int64_t most_replicas(const Point& point) {
  if (point.precision == 0) return point.replicas;
  if (point.max_replicas > 0) return point.max_replicas;
  constexpr double kWidestSpread = 10;
  return static_cast<std::int64_t>(std::clamp(
      std::round(runs_for(Method::direct, point.precision, kWidestSpread)), 1e3, double{kMaxRuns}));
}

double runs_for(Method method, double precision, double spread) {
  const std::int64_t fewest = method == Method::direct ? kFewestDirectRuns : kFewestRuns;
  return std::max(static_cast<double>(fewest), spread * spread / (precision * precision));
}

std::int64_t replicas_called_for(const PointRecord& record) {
  const Point& point = record.point();
  const std::int64_t runs = point.replicas;
  if (point.precision == 0 || !record.complete() || runs >= most_replicas(point)) return runs;

  // What an earlier rung called for still stands. Otherwise a point would stop just when its
  // spread happened to look small, with too small an error.
  double called_for = std::max(fewest_runs(record), sure_need(record, runs));
  std::int64_t rung = kFewestRuns;
  for (; rung <= runs; rung = next_rung(rung)) {
    called_for = std::max(called_for, sure_need(record, rung));
  }
  const auto made = static_cast<double>(runs);
  if (need(record, runs) <= made && called_for <= made) return runs;
  if (is_hopeless(record)) return runs;

  const std::int64_t most = most_replicas(point);
  // A censored point climbs by steps, so as to see whether its error still falls.
  if (record.censored() > 0) called_for = std::min(called_for, 2 * made);
  while (static_cast<double>(rung) < called_for && rung < most) rung = next_rung(rung);
  return std::min(rung, most);
}

bool misses_precision(const PointRecord& record) {
  const double precision = record.point().precision;
  if (precision == 0 || !record.complete()) return false;
  const double error = relative_error(record, record.finished());
  return std::isnan(error) || error > precision;
}

}  // namespace pottsnuc
