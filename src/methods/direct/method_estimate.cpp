// What the direct runs of a point give together.

#include <algorithm>

#include "methods/direct/lifetime.hpp"
#include "methods/direct/method_parts.hpp"

namespace pottsnuc::direct {
namespace {

std::vector<Observation> observations(const PointRecord& record, std::int64_t runs) {
  std::vector<Observation> seen;
  record.for_each_finished([&](std::int64_t replica, const Summary& run) {
    if (replica < runs) seen.push_back({run.time, run.censored});
  });
  for (const auto& [replica, run] : record.unfinished()) {
    if (replica >= runs) break;
    seen.push_back(run.time == kNever ? Observation{run.sweeps, true}
                                      : Observation{run.time, false});
  }
  return seen;
}

/// The plain average if all runs have decayed, and otherwise an estimate that allows for the rest.
Estimate mean_time(const PointRecord& record, std::int64_t runs) {
  Moments times;
  for (std::int64_t replica = 0; replica < runs; ++replica) {
    if (!record.is_finished(replica) || record.summary(replica).censored) {
      return lifetime(observations(record, runs), may_get_trapped(record.settings()));
    }
    times.add(static_cast<double>(record.summary(replica).time));
  }
  Estimate found = times.estimate();
  found.set(kExtrapolated, 0);
  return found;
}

void explain_missing_mean(const PointRecord& record, Estimate& found) {
  const bool trapped = may_get_trapped(record.settings());
  found.awaits_runs = record.censored() > 0;
  if (record.censored() == 0) return;
  const char* reason =
      found.decays == 0 ? "every run reached max_sweeps before it decayed."
      : trapped ? "with this start, runs can get trapped for far longer than the others take, so "
                  "runs that reached max_sweeps allow only a lower bound."
                : "too few runs decayed before max_sweeps to give more than a lower bound.";
  found.withhold({kMean},
                 {std::string(reason) + " A higher --max-sweeps continues the censored runs.",
                  remedies(record)});
}

void add_relaxation_time(const PointRecord& record, Estimate& found) {
  Moments times;
  bool all_relaxed = record.complete();
  record.for_each_finished([&](std::int64_t, const Summary& run) {
    all_relaxed = all_relaxed && run.relaxation_time != kNever;
    times.add(static_cast<double>(run.relaxation_time));
  });
  if (all_relaxed) return found.set(kRelaxationTime, times.result().mean, times.result().error);
  found.withhold({kRelaxationTime}, {"not all runs have relaxed, and the others are the longest."});
}

}  // namespace

Estimate estimate(const PointRecord& record, std::int64_t runs) {
  Estimate found = mean_time(record, runs);
  // The stopping rule asks for many smaller numbers of runs, and needs only the mean.
  if (runs < record.point().replicas) return found;
  const RunSettings& settings = record.settings();
  if (std::isnan(found.mean)) explain_missing_mean(record, found);
  const std::vector<Observation> seen = observations(record, runs);
  add_dispersion(seen, found);
  const bool coarsens = settings.start == Start::disordered && may_get_trapped(settings);
  if (!settings.has_metastable_phase() || coarsens) {
    found.withhold({kRate}, {"the runs do not wait in a metastable state."});
  } else if (settings.has_seed_droplet()) {
    found.withhold({kRate}, {"most late decays can still be those of the seed droplet."});
  } else {
    add_late_rate(seen, settings.geometry().free_count(), found);
  }
  if (DirectSettings::of(settings).until != Until::nucleation) add_relaxation_time(record, found);
  return found;
}

}  // namespace pottsnuc::direct
