#include "campaign/wanted_runs.hpp"

#include <algorithm>

#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {
namespace {

bool stopped_at_limit(const Summary& run, Until until) {
  return run.censored || until == Until::max_sweeps ||
         (until == Until::relaxation && run.relaxation_time == kNever);
}

std::vector<std::int64_t> runs_with_missing_parts(const PointRecord& record) {
  const Point& point = record.point();
  const bool records_traces = method_uses(point.settings.method, "traces");
  const auto lattices = method_of(point.settings).storage().lattices;
  const Extras none;
  std::vector<std::int64_t> replicas;
  record.for_each_finished([&](std::int64_t replica, const Summary& run) {
    const auto found = record.extras().find(replica);
    const Extras& has = found == record.extras().end() ? none : found->second;
    const std::int64_t number = replica - record.origin_of(replica).first_replica;
    const bool lacks_trace = number < point.traces && has.trace.sweeps.empty() &&
                             !record.left_in_file().traces.contains(replica);
    const bool lacks_snapshot = number < point.snapshots && !run.censored && has.snapshot.empty() &&
                                !record.left_in_file().snapshots.contains(replica);
    const bool lacks_lattice = lattices && !has.result.empty() &&
                               std::ranges::any_of(lattices->get(has.result), &Bytes::empty);
    if ((records_traces && (lacks_trace || lacks_snapshot)) || lacks_lattice) {
      replicas.push_back(replica);
    }
  });
  return replicas;
}

}  // namespace

void add_runs_for_precision(PointRecord& record) {
  if (record.point().precision == 0 || !record.complete()) return;
  Point point = record.point();
  const Method& method = method_of(point.settings);
  point.replicas =
      next_run_count({.precision = point.precision,
                      .runs = point.replicas,
                      .censored = record.censored(),
                      .fewest = method.fewest_runs(record),
                      .most = most_replicas(point),
                      .has_lower_bound = method.estimate(record, point.replicas).lower_bound > 0,
                      .relative_error = [&](std::int64_t runs) {
                        return method.estimate(record, runs).relative_error();
                      }});
  record.set_point(point);
}

void change_point(PointRecord& record, const Point& point) {
  const Point old = record.point();
  record.set_point(point);
  if (point.traces > old.traces || point.snapshots > old.snapshots) reopen_missing({&record, 1});
  if (limit_exceeds(point.settings.max_sweeps, old.settings.max_sweeps)) {
    record.for_each_finished([&](std::int64_t replica, const Summary& run) {
      if (stopped_at_limit(run, point.settings.until)) record.reopen(replica);
    });
  }
}

std::int64_t count_missing(std::span<const PointRecord> records) {
  std::int64_t count = 0;
  for (const PointRecord& record : records) {
    if (!record.point().dropped) count += std::ssize(runs_with_missing_parts(record));
  }
  return count;
}

void reopen_missing(std::span<PointRecord> records) {
  for (PointRecord& record : records) {
    if (record.point().dropped) continue;
    for (const std::int64_t replica : runs_with_missing_parts(record)) record.reopen(replica);
  }
}

}  // namespace pottsnuc
