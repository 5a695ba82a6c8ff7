#include "methods/direct/lifetime.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "sampling/committed_droplet.hpp"

namespace pottsnuc {
namespace {

using direct::Curve;
using direct::Exposure;
using direct::Step;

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

/// The tail in the single-droplet regime, where the decay rate is constant after the growth time.
std::optional<Tail> constant_rate(const Curve& curve) {
  const auto steady = direct::steady_decay(curve);
  if (!steady) return std::nullopt;
  return tail_from(steady->onset, steady->onset, steady->late, 1, steady->bias);
}

/// The tail in the multi-droplet regime, where the decay rate keeps rising. An empirical formula
/// raises the last measured rate, and raises it more if the mean remaining time is short compared
/// with the elapsed time.
std::optional<Tail> rising_rate(const Curve& curve, double decays) {
  constexpr double kMostExtrapolated = 0.3;
  const Step& end = curve.back();
  if (decays < direct::kFewestDecays || end.padded_survival > kMostExtrapolated) {
    return std::nullopt;
  }
  const Step& fit_start = *std::ranges::find_if(curve, [&](const Step& step) {
    return step.padded_survival * step.padded_survival <= end.padded_survival;
  });
  for (const double time : {step_of_decay(curve, decays / 4).time, fit_start.time - 1}) {
    if (constancy_after(curve, time).rise < -3) return std::nullopt;
  }
  const Exposure late = exposure_after(curve, fit_start.time - 1);
  const double rise = 0.45 * std::max(1 - 3 * (late.wait() - 1) / end.time, 0.0);
  Tail tail = tail_from(end.time, fit_start.time - 1, late, 1 + rise, 0.05 + rise / 3);
  tail.survival_uncertainty = end.padded_survival - end.survival;
  return tail;
}

/// How ⟨t⟩ and the variance of t change with some part of the curve.
struct Effect {
  double on_mean = 0;
  double on_variance = 0;
};

/// The standard error of a statistic of the curve and its tail, which have the given mean.
/// `change` gives the first-order change of the statistic from an Effect.
double error_of(const Curve& curve, const Tail& tail, double mean, auto change) {
  const auto square = [mean](double time) { return (time - mean) * (time - mean); };
  const double surviving = curve.back().survival;
  const double end = tail.start + tail.wait;
  const double per_wait = surviving * change(Effect{1, 2 * (end - mean + tail.wait) - 1});
  const Effect per_survivor{tail.wait,
                            square(end) + tail.wait * (tail.wait - 1) - square(tail.start)};
  double variance = per_wait * per_wait * tail.wait_variance +
                    std::pow(tail.survival_uncertainty * change(per_survivor), 2);
  double after = surviving * change(per_survivor);  // the effect of scaling S after a step
  double next = tail.start;
  for (auto step = curve.rbegin(); step != curve.rend(); ++step) {
    after += step->survival * change(Effect{next - step->time, square(next) - square(step->time)});
    next = step->time;
    variance += after * after * step->log_variance();
    // A decay after fit_start both lowers the curve and shortens the wait, which adds a covariance.
    if (step->time > tail.fit_start) {
      variance += 2 * per_wait * tail.wait_change_per_decay * after * step->decays / step->at_risk;
    }
  }
  return std::sqrt(std::max(variance, 0.0));
}

/// ⟨t⟩, D[t] and their ratio for the curve and its tail.
Estimate with_tail(Curve curve, const Tail& tail) {
  std::erase_if(curve, [&](const Step& step) { return step.time > tail.start; });
  const auto average = [&](auto value, double in_tail) {
    double sum = curve.back().survival * in_tail;
    double before = 1;
    for (const Step& step : curve) {
      sum += (std::exchange(before, step.survival) - step.survival) * value(step.time);
    }
    return sum;
  };
  const double end = tail.start + tail.wait;
  const double mean = average(std::identity{}, end);
  const auto square = [mean](double time) { return (time - mean) * (time - mean); };
  const double spread = std::sqrt(average(square, square(end) + tail.wait * (tail.wait - 1)));

  const auto on_mean = [](Effect effect) { return effect.on_mean; };
  const auto on_spread = [&](Effect effect) {
    return spread > 0 ? effect.on_variance / (2 * spread) : 0;
  };
  const auto on_ratio = [&](Effect effect) {
    return (on_spread(effect) - spread / mean * effect.on_mean) / mean;
  };
  Estimate found{.mean = mean, .error = error_of(curve, tail, mean, on_mean)};
  found.set(kDispersion, spread, error_of(curve, tail, mean, on_spread));
  found.set(kRatio, spread / mean, error_of(curve, tail, mean, on_ratio));
  return found;
}

/// A lower bound on the mean: the area under the observed part of the curve, less three errors.
double lower_bound(const Curve& curve) {
  constexpr double kOneSided95 = 1.645;
  const Estimate area = with_tail(curve, {.start = curve.back().time});
  // With few runs, the limit for a constant rate is the safer one. It needs the 95% upper limit of
  // a Poisson mean, here in the Wilson–Hilferty approximation.
  const Exposure seen = exposure_after(curve, 0);
  const double shape = seen.decays + 1;
  const double max_expected_decays =
      shape * std::pow(1 - 1 / (9 * shape) + kOneSided95 / (3 * std::sqrt(shape)), 3);
  return std::max(std::min(area.mean - 3 * area.error, seen.sweeps / max_expected_decays), 1.0);
}

}  // namespace

bool may_get_trapped(const RunSettings& settings) {
  // Walls and vacancies can divide a lattice into parts that nucleate one after another. A seed
  // droplet either grows soon, or shrinks and leaves a metastable lattice.
  // Drawn vacancies mix many decay rates, and in a varying field no rate is constant.
  if (!settings.layout.is_uniform() || field_varies(settings.model)) return true;
  if (settings.has_metastable_phase() && has_late_threshold(settings)) return true;
  if (settings.start == Start::ordered) return false;
  // After a quench, walls between domains can freeze. A wall across the lattice has about L unlike
  // bonds. Empirically, runs can get trapped if the threshold allows up to five such walls, so
  // eight leaves a margin.
  constexpr double kSafeWalls = 8;
  const Parameters& model = settings.model;
  return settings.threshold * (1 - 1 / std::sqrt(model.q)) * 2 * model.size < kSafeWalls;
}

void add_dispersion(const std::vector<Observation>& runs, Estimate& found) {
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
  // A small sample that misses the tail has both too small a spread and too small an error. So the
  // kurtosis of exponential times counts as much as this many runs, if that widens the error.
  constexpr double kAssumedRuns = 100;
  const auto runs_seen = static_cast<double>(found.decays);
  const double seen = over_decays(on_spread).error;
  const double exponential = ratio * std::sqrt(2 / runs_seen);
  const double added = std::sqrt(std::max(exponential * exponential - seen * seen, 0.0) *
                                 kAssumedRuns / (kAssumedRuns + runs_seen));
  // Two runs are always equally far from their mean.
  const double scale = found.decays > 2 ? 1 : kUnknown;
  found.set(kDispersion, ratio * found.mean, scale * found.mean * std::hypot(seen, added));
  found.set(kRatio, ratio, scale * std::hypot(over_decays(on_ratio).error, added));
}

void add_wait(std::vector<Observation> runs, Estimate& found) {
  constexpr double kDecaysForATest = 20;
  constexpr double kShortestWait = 5;  // a lattice that decays sooner is not metastable
  const Curve curve = direct::kaplan_meier(std::move(runs));
  const auto steady = direct::steady_decay(curve);
  const double onset =
      steady ? steady->onset : step_of_decay(curve, exposure_after(curve, 0).decays / 4).time;
  const Exposure late = exposure_after(curve, onset);
  if (late.decays == 0 || late.wait() < kShortestWait) return;
  if (late.decays >= kDecaysForATest) found.set(kExponentialP, constancy_after(curve, onset).p);
  if (!steady) return;
  const Tail tail = tail_from(onset, onset, late, 1, steady->bias);
  found.set(kWait, tail.wait, std::sqrt(tail.wait_variance));
}

Estimate lifetime(const std::vector<Observation>& runs, bool may_be_trapped) {
  const Curve curve = direct::kaplan_meier(runs);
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
    plain = finished(plain, 0);
    add_dispersion(runs, plain);
    return plain;
  }
  if (!may_be_trapped) {
    auto tail = constant_rate(curve);
    if (!tail) tail = rising_rate(curve, decays);
    if (tail) return finished(with_tail(curve, *tail), curve.back().survival);
  }
  return finished({.lower_bound = lower_bound(curve)}, kUnknown);
}

}  // namespace pottsnuc
