#include "campaign/missing.hpp"

#include <algorithm>

namespace pottsnuc {
namespace {

bool lacks_lattices(const FfsEstimate& estimate) {
  return std::ranges::any_of(estimate.droplets,
                             [](const CriticalDroplet& found) { return found.lattice.empty(); });
}

std::vector<std::int64_t> runs_with_missing_parts(const PointRecord& record) {
  std::vector<std::int64_t> replicas;
  const Point& point = record.point();
  if (point.dropped) return replicas;
  const bool direct = record.settings().method == Method::direct;
  const Extras none;
  record.for_each_finished([&](std::int64_t replica, const Summary& run) {
    const auto found = record.extras().find(replica);
    const Extras& has = found == record.extras().end() ? none : found->second;
    const std::int64_t number = replica - record.origin_of(replica).first_replica;
    const bool lacks_trace = number < point.traces && has.trace.sweeps.empty();
    const bool lacks_snapshot = number < point.snapshots && !run.censored && has.snapshot.empty();
    if (direct ? lacks_trace || lacks_snapshot : has.ffs && lacks_lattices(*has.ffs)) {
      replicas.push_back(replica);
    }
  });
  return replicas;
}

}  // namespace

std::int64_t count_missing(const Campaign& campaign) {
  std::int64_t count = 0;
  for (const PointRecord& record : campaign.points) {
    count += std::ssize(runs_with_missing_parts(record));
  }
  return count;
}

std::int64_t reopen_missing(Campaign& campaign) {
  std::int64_t count = 0;
  for (PointRecord& record : campaign.points) {
    for (const std::int64_t replica : runs_with_missing_parts(record)) {
      record.reopen(replica);
      ++count;
    }
  }
  return count;
}

}  // namespace pottsnuc
