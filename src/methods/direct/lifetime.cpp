#include "methods/direct/lifetime.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace pottsnuc {
namespace {

constexpr double kFewestDecays = 5;
constexpr double kMaxSurvivalForRisingRate = 0.3;
constexpr double kOneSided95 = 1.645;

/// A step of the Kaplan–Meier curve.
struct Step {
  double time = 0;
  double decays = 0;
  double ended = 0;  ///< the runs last seen at this time, decayed or not
  double at_risk = 0;
  double survival = 0;
  double padded_survival = 0;  ///< the survival if there were two more runs that never decay
};
using Curve = std::vector<Step>;

Curve kaplan_meier(std::vector<Observation> runs) {
  std::erase_if(runs, [](const Observation& run) { return run.sweep <= 0; });
  std::ranges::sort(runs, {}, &Observation::sweep);
  Curve curve;
  auto at_risk = static_cast<double>(runs.size());
  for (const Observation& run : runs) {
    const auto time = static_cast<double>(run.sweep);
    if (curve.empty() || curve.back().time != time) {
      curve.push_back({.time = time, .at_risk = at_risk});
    }
    curve.back().decays += run.survived ? 0 : 1;
    ++curve.back().ended;
    --at_risk;
  }
  double survival = 1;
  double padded_survival = 1;
  for (Step& step : curve) {
    step.survival = survival *= 1 - step.decays / step.at_risk;
    step.padded_survival = padded_survival *= 1 - step.decays / (step.at_risk + 2);
  }
  return curve;
}

/// A number of decays, and the total time for which runs were at risk. Their ratio is a decay rate.
struct Exposure {
  double decays = 0;
  double sweeps = 0;
};

Exposure exposure_after(const Curve& curve, double time) {
  Exposure seen;
  for (const Step& step : curve) {
    if (step.time <= time) continue;
    seen.decays += step.decays;
    seen.sweeps += step.ended * (step.time - time);
  }
  return seen;
}

/// The step at which the cumulative number of decays reaches `number`.
const Step& step_of_decay(const Curve& curve, double number) {
  return *std::ranges::find_if(curve,
                               [&](const Step& step) { return (number -= step.decays) <= 0; });
}

/// The extrapolation of the survival curve. The Kaplan–Meier estimate is used up to `start`, and
/// the runs that survive until then have the mean remaining time `wait`.
struct Tail {
  double start = 0;
  double wait = 0;
  double wait_variance = 0;
  double fit_start = 0;              ///< `wait` is estimated from the data after this time
  double wait_change_per_decay = 0;  ///< how much one more decay in those data would shorten `wait`
  /// The survival probability at `start` that the Kaplan–Meier estimate may have missed. It only
  /// adds to the variance.
  double survival_uncertainty = 0;
};

/// The tail whose decay rate is the observed one times `rate_factor`. `systematic_error` is the
/// relative error of that rate, in addition to its statistical error.
Tail tail_from(double start, double fit_start, Exposure seen, double rate_factor,
               double systematic_error) {
  const double wait = -1 / std::expm1(rate_factor * std::log1p(-seen.decays / seen.sweeps));
  return {
      .start = start,
      .wait = wait,
      .wait_variance = wait * (wait - 1) * (1 / seen.decays + systematic_error * systematic_error),
      .fit_start = fit_start,
      .wait_change_per_decay = (wait - 1) / seen.decays};
}

/// The tail in the single-droplet regime, where the decay rate is constant at times well beyond the
/// droplet's growth time. The earliest decay time serves as an estimate of the growth time.
std::optional<Tail> constant_rate(const Curve& curve, double decays) {
  const double first = step_of_decay(curve, 1).time;
  const double median = step_of_decay(curve, decays / 2).time;
  const double onset = std::max(2 * first, std::min(median, 6 * first));
  const Exposure late = exposure_after(curve, onset);
  if (late.decays < kFewestDecays || late.sweeps < 2 * first * late.decays) return std::nullopt;
  return tail_from(onset, onset, late, 1, 4 * std::pow(first / curve.back().time, 4));
}

/// The tail in the multi-droplet regime, where the decay rate keeps rising. An empirical formula
/// raises the last measured rate, and raises it more if the mean remaining time is short compared
/// with the elapsed time.
std::optional<Tail> rising_rate(const Curve& curve) {
  const Step& end = curve.back();
  if (end.padded_survival > kMaxSurvivalForRisingRate) return std::nullopt;
  const Step& fit_start = *std::ranges::find_if(curve, [&](const Step& step) {
    return step.padded_survival * step.padded_survival <= end.padded_survival;
  });
  const Exposure late = exposure_after(curve, fit_start.time - 1);
  const double rise = 0.45 * std::max(1 - 3 * (late.sweeps / late.decays - 1) / end.time, 0.0);
  Tail tail = tail_from(end.time, fit_start.time - 1, late, 1 + rise, 0.05 + rise / 3);
  tail.survival_uncertainty = end.padded_survival - end.survival;
  return tail;
}

/// The mean as the area under the curve and its tail, with its standard error and D[t].
Estimate with_tail(Curve curve, const Tail& tail) {
  std::erase_if(curve, [&](const Step& step) { return step.time > tail.start; });
  const double surviving = curve.back().survival;
  double next = tail.start + tail.wait;
  double area_after = 0;  // the area under the curve after a step
  double variance = surviving * surviving * tail.wait_variance +
                    std::pow(tail.survival_uncertainty * tail.wait, 2);
  for (auto step = curve.rbegin(); step != curve.rend(); ++step) {
    area_after += step->survival * (next - step->time);
    next = step->time;
    // This is Greenwood's formula for the variance of the area.
    variance += area_after * area_after * step->decays /
                std::max(step->at_risk * (step->at_risk - step->decays), 1.0);
    // A decay after fit_start both lowers the curve and shortens the wait, which adds a covariance.
    if (step->time > tail.fit_start) {
      variance +=
          2 * surviving * tail.wait_change_per_decay * area_after * step->decays / step->at_risk;
    }
  }
  const double mean = next + area_after;
  double time_variance =
      surviving * (std::pow(tail.start + tail.wait - mean, 2) + tail.wait * (tail.wait - 1));
  double before = 1;
  for (const Step& step : curve) {
    time_variance += (before - step.survival) * std::pow(step.time - mean, 2);
    before = step.survival;
  }
  Estimate found{.mean = mean, .error = std::sqrt(variance)};
  // An exponential tail gives D[t] about the same absolute error as the mean.
  found.set(kDispersion, std::sqrt(time_variance), found.error);
  return found;
}

/// Tests whether the decay rate falls after `time`. This is the total-time-on-test statistic: as a
/// function of the time summed over all runs at risk, decays are uniformly distributed if the rate
/// is constant, and come early if it falls.
bool rate_falls_after(const Curve& curve, double time) {
  constexpr double kSignificance = 5;  // in standard deviations, to rule out false alarms
  double exposure = 0;
  double decays = 0;
  double exposure_at_decays = 0;
  for (const Step& step : curve) {
    if (step.time <= time) continue;
    exposure += step.at_risk * (step.time - std::exchange(time, step.time));
    decays += step.decays;
    exposure_at_decays += step.decays * (exposure - step.at_risk / 2);
  }
  return (0.5 - exposure_at_decays / (decays * exposure)) * std::sqrt(12 * decays) > kSignificance;
}

/// A 95% lower confidence limit for the mean, from the area under the observed part of the curve.
double lower_bound(const Curve& curve) {
  const Estimate area = with_tail(curve, {.start = curve.back().time});
  // With few runs, the limit for a constant rate is the safer one. It needs the 95% upper limit of
  // a Poisson mean, here in the Wilson–Hilferty approximation.
  const Exposure seen = exposure_after(curve, 0);
  const double shape = seen.decays + 1;
  const double max_expected_decays =
      shape * std::pow(1 - 1 / (9 * shape) + kOneSided95 / (3 * std::sqrt(shape)), 3);
  return std::max(std::min(area.mean - kOneSided95 * area.error, seen.sweeps / max_expected_decays),
                  1.0);
}

}  // namespace

bool may_get_trapped(const RunSettings& settings) {
  // A seed droplet in a user-supplied lattice either grows soon, or shrinks and leaves a metastable
  // lattice.
  if (!settings.layout.lattice.empty()) return true;
  if (settings.start == Start::ordered) return false;
  // After a quench, walls between domains can freeze. A wall across the lattice has about L unlike
  // bonds. Empirically, runs can get trapped if the threshold allows up to five such walls, so
  // eight leaves a margin.
  constexpr double kSafeWalls = 8;
  const Parameters& model = settings.model;
  return settings.threshold * (1 - 1 / std::sqrt(model.q)) * 2 * model.size < kSafeWalls;
}

void add_dispersion(const std::vector<Observation>& runs, Estimate& found) {
  if (std::isnan(found.error)) return;
  if (found[kExtrapolated].value > 0) {
    const Measured spread = found[kDispersion];
    const double ratio = spread.value / found.mean;
    return found.set(kRatio, ratio, std::abs(1 - ratio) * found.relative_error());
  }
  const auto over_decays = [&](auto value) {
    Moments moments;
    for (const Observation& run : runs) {
      if (!run.survived) moments.add(value(static_cast<double>(run.sweep) / found.mean - 1));
    }
    return moments.result();
  };
  // The standard error of each statistic is that of the runs' first-order effects on it.
  const double ratio = over_decays([](double excess) { return excess; }).dispersion;
  const auto on_spread = [&](double excess) { return ratio > 0 ? excess * excess / 2 / ratio : 0; };
  const auto on_ratio = [&](double excess) { return on_spread(excess) - ratio * excess; };
  // Two runs are always equally far from their mean.
  const double scale = found.decays > 2 ? 1 : kUnknown;
  found.set(kDispersion, ratio * found.mean, scale * found.mean * over_decays(on_spread).error);
  found.set(kRatio, ratio, scale * over_decays(on_ratio).error);
}

void add_late_rate(const std::vector<Observation>& runs, std::int64_t sites, Estimate& found) {
  // A narrower distribution means that many droplets grow at once, and has no constant rate.
  constexpr double kMinRelativeDispersion = 0.5;
  constexpr double kShortestMetastableTime = 10;
  if (std::isnan(found[kRatio].value)) return;
  if (found[kRatio].value < kMinRelativeDispersion || found.mean < kShortestMetastableTime) {
    return found.withhold({kRate}, {"growth, and not the wait for one droplet, sets the time."});
  }
  std::vector<std::int64_t> times;
  for (const Observation& run : runs) {
    if (!run.survived) times.push_back(run.sweep);
  }
  const auto quartile = times.begin() + (std::ssize(times) - 1) / 4;
  std::nth_element(times.begin(), quartile, times.end());
  Exposure late;
  for (const Observation& run : runs) {
    if (run.sweep <= *quartile) continue;
    late.decays += run.survived ? 0 : 1;
    late.sweeps += static_cast<double>(run.sweep - *quartile);
  }
  if (late.decays < kFewestDecays) return;
  const double wait = late.sweeps / late.decays;
  const double relative_error = std::sqrt((1 - 1 / wait) / late.decays);
  const double rate = 1 / wait / static_cast<double>(sites);
  found.set(kWait, wait, wait * relative_error);
  found.set(kRate, rate, rate * relative_error);
  found.set(kGrowthShare, std::max(1 - wait / found.mean, 0.0));
}

Estimate lifetime(std::vector<Observation> runs, bool may_be_trapped) {
  const Curve curve = kaplan_meier(std::move(runs));
  if (curve.empty()) return {};
  const double decays = exposure_after(curve, 0).decays;
  const auto finished = [decays](Estimate found, double extrapolated) {
    found.decays = static_cast<std::int64_t>(decays);
    found.set(kExtrapolated, extrapolated);
    return found;
  };
  // Runs that were censored before the first decay carry no information. If all others have
  // decayed, they are an ordinary uncensored sample.
  if (decays >= 2 && step_of_decay(curve, 1).at_risk == decays) {
    Estimate plain = with_tail(curve, {.start = curve.back().time});
    plain.error = plain[kDispersion].value / std::sqrt(decays - 1);
    return finished(plain, 0);
  }
  if (decays >= kFewestDecays && !may_be_trapped) {
    auto tail = constant_rate(curve, decays);
    if (!tail) tail = rising_rate(curve);
    if (tail && !rate_falls_after(curve, tail->fit_start)) {
      return finished(with_tail(curve, *tail), curve.back().survival);
    }
  }
  return finished({.lower_bound = lower_bound(curve)}, kUnknown);
}

}  // namespace pottsnuc
