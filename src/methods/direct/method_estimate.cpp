// What the direct runs of a point give together.

#include <algorithm>

#include "methods/direct/lifetime.hpp"
#include "methods/direct/method_parts.hpp"
#include "points/stopping.hpp"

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

/// The delay of a run that misses the first half of a wave, if the runs come near that and none has
/// shown it. Errors then allow for one such run.
double unseen_delay(const PointRecord& record, std::int64_t runs) {
  const Parameters& model = record.settings().model;
  if (!field_is_periodic(model)) return 0;
  std::int64_t longest = 0;
  record.for_each_finished([&](std::int64_t replica, const Summary& run) {
    if (replica < runs) longest = std::max(longest, run.time);
  });
  return 4 * longest > model.period && longest <= model.period ? static_cast<double>(model.period)
                                                               : 0;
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
  // If all times are equal, one more run could still differ by a sweep.
  if (found.error == 0) found.error = 1 / static_cast<double>(runs);
  if (runs > 1 && runs < kFirstDirectRuns) {
    found.error *= student_factor(static_cast<double>(runs - 1));
  }
  found.error = std::hypot(found.error, unseen_delay(record, runs) / static_cast<double>(runs));
  found.set(kExtrapolated, 0);
  return found;
}

void explain_missing_mean(const PointRecord& record, Estimate& found) {
  if (record.censored() == 0) return;
  const bool trapped = may_get_trapped(record.settings());
  found.awaits_runs = !trapped;
  const char* reason =
      found.decays == 0 ? "every run reached max_sweeps before it decayed."
      : trapped
          ? "with these settings, runs can get trapped or decay in stages, so runs that reached "
            "max_sweeps allow only a lower bound."
          : "the runs that decayed before max_sweeps do not show a steady decay rate, so "
            "there is only a lower bound.";
  found.withhold({kMean, kDispersion, kRatio, kWait},
                 {std::string(reason) + " A higher --max-sweeps continues the censored runs.",
                  remedies(record)});
}

void add_steady_decay(const PointRecord& record, std::vector<Observation> seen, Estimate& found) {
  const RunSettings& settings = record.settings();
  const bool coarsens = settings.start == Start::disordered && may_get_trapped(settings);
  if (!settings.has_metastable_phase() || coarsens) {
    found.withhold({kWait}, {"the runs do not wait in a metastable state."});
  } else if (field_varies(settings.model)) {
    found.withhold({kWait}, {"the decay rate varies with the field."});
  } else if (settings.layout.vacancies > 0) {
    found.withhold({kWait}, {"each arrangement of the vacancies has a decay rate of its own."});
  } else if (settings.has_seed_droplet()) {
    found.withhold({kWait}, {"most late decays can still be those of the seed droplet."});
  }
  if (std::isnan(found.mean)) return;
  add_wait(std::move(seen), found);
  if (!std::isnan(found[kWait].value)) {
    return found.set(kGrowthShare, std::max(1 - found[kWait].value / found.mean, 0.0));
  }
  const bool is_narrow = found[kRatio].value + 2 * found[kRatio].error < 0.5;
  if (is_narrow && found.decays > 3) {
    found.withhold({kWait}, {"growth, and not the wait for one droplet, sets the time."});
  } else if (found.decays < kFewestDirectRuns) {
    found.withhold({kWait}, {"too few runs have decayed to show a steady decay rate."});
  } else {
    found.withhold({kWait}, {"the decay rate does not become steady while enough runs are left."});
  }
}

void add_switching_field(const PointRecord& record, std::vector<Observation> seen,
                         Estimate& found) {
  // The field no longer changes after the ramp, so a run that has outlasted it counts as decayed.
  const Parameters& model = record.settings().model;
  Moments times;
  for (Observation& run : seen) {
    if (run.sweep >= model.period) run = {model.period, false};
    times.add(run.survived ? kUnknown : static_cast<double>(run.sweep));
  }
  Estimate within_ramp = times.estimate();
  if (std::isnan(within_ramp.error) || record.finished() < record.begun_end()) {
    return found.withhold(
        {kSwitchingField, kSwitchingSpread},
        {"it needs two runs or more, and all that have begun must have decayed or "
         "outlasted the ramp."});
  }
  add_dispersion(seen, within_ramp);
  // One more run could differ by a sweep. If all have outlasted the ramp, it could by all of it.
  const auto runs = static_cast<double>(within_ramp.decays);
  const auto length = static_cast<double>(model.period);
  const double unseen = within_ramp.mean > length * (1 - 1 / runs) ? length : 1;
  const double step = std::abs(model.field) / length;
  const Measured spread = within_ramp[kDispersion];
  found.set(kSwitchingField, model.field * within_ramp.mean / length,
            step * std::max(within_ramp.error, unseen / runs / 2));
  found.set(kSwitchingSpread, step * spread.value,
            step * std::max(spread.error, unseen / std::sqrt(runs) / 2));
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
  if (std::isnan(found.mean)) explain_missing_mean(record, found);
  std::vector<Observation> seen = observations(record, runs);
  if (found.decays == 1 && !std::isnan(found.mean)) {
    found.withhold({kDispersion, kRatio}, {"one run shows no spread."});
  } else if (!std::isnan(found.mean) && std::isnan(found[kRatio].value)) {
    add_dispersion(seen, found);
    if (found[kDispersion].value == 0) {
      found.set(kDispersion, 0, 1 / std::sqrt(found.decays));
      found.set(kRatio, 0, found[kDispersion].error / found.mean);
    }
    const auto [spread, error] = found[kDispersion];
    const double wider = std::hypot(spread, unseen_delay(record, runs) / std::sqrt(runs)) - spread;
    found.set(kDispersion, spread, std::hypot(error, wider));
    found.set(kRatio, found[kRatio].value, std::hypot(found[kRatio].error, wider / found.mean));
  }
  if (record.settings().model.waveform == Waveform::ramp) add_switching_field(record, seen, found);
  add_steady_decay(record, std::move(seen), found);
  if (DirectSettings::of(record.settings()).until != Until::nucleation) {
    add_relaxation_time(record, found);
  }
  return found;
}

}  // namespace pottsnuc::direct
