#include "methods/direct/survival_curve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/portable_math.hpp"

namespace pottsnuc::direct {
namespace {

/// The probability that the Kolmogorov statistic of `count` values exceeds `distance`, with
/// Stephens' correction for small counts.
double kolmogorov_p(double distance, double count) {
  const double x = distance * (std::sqrt(count) + 0.12 + 0.11 / std::sqrt(count));
  if (x < 0.3) return 1;
  double sum = 0;
  for (int k = 16; k > 0; --k) sum = portable_exp(-2 * k * k * x * x) - sum;
  return std::min(2 * sum, 1.0);
}

/// The curve after `onset`, as an exponential that begins at the time `lag`.
struct LateFit {
  double lag = 0;
  double lag_error = 0;
  double observed = 0;  ///< the time up to which the decays test the fit
  double span = 0;      ///< the mean time for which a run is observed after the onset
};

LateFit fit_after(const Curve& curve, const Step& onset, const Exposure& late) {
  double log_variance = 0;
  double decay_times = 0;
  for (const Step& step : curve) {
    if (step.time <= onset.time) {
      log_variance += step.log_variance();
    } else {
      decay_times += step.decays * step.time;
    }
  }
  const double log_survival = portable_log(onset.survival);
  return {.lag = onset.time + late.wait() * log_survival,
          .lag_error =
              late.wait() * std::sqrt(log_variance + log_survival * log_survival / late.decays),
          // This is the limit on the runs, or two waits after the onset if there is none.
          .observed = 2 * decay_times / late.decays - onset.time,
          .span = late.sweeps / (onset.at_risk - onset.ended)};
}

/// The relative error of the late rate if the part `delay` of the lag is itself a waiting time, as
/// for a second barrier. No other delay of that mean approaches the steady rate so slowly.
double bias_from(double delay, double wait, double elapsed, double span) {
  if (delay <= 0) return 0;
  const double ratio = delay / wait;
  const double left = portable_exp(-elapsed * (1 / delay - 1 / wait));
  return (1 - ratio) * left / (1 - ratio * left) * std::min(delay / span, 1.0);
}

}  // namespace

double Step::log_variance() const { return decays / std::max(at_risk * (at_risk - decays), 1.0); }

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

Exposure exposure_after(const Curve& curve, double time) {
  Exposure seen;
  for (const Step& step : curve) {
    if (step.time <= time) continue;
    seen.decays += step.decays;
    seen.sweeps += step.ended * (step.time - time);
  }
  return seen;
}

const Step& step_of_decay(const Curve& curve, double number) {
  return *std::ranges::find_if(curve,
                               [&](const Step& step) { return (number -= step.decays) <= 0; });
}

Constancy constancy_after(const Curve& curve, double time) {
  const Exposure all = exposure_after(curve, time);
  if (all.decays == 0) return {};
  Exposure seen;
  double exposure_at_decays = 0;
  double distance = 0;
  // Times are whole sweeps, so the two shares are compared only between sweeps.
  const auto compare = [&](double sweeps) {
    distance = std::max(distance, std::abs(seen.decays / all.decays - sweeps / all.sweeps));
  };
  for (const Step& step : curve) {
    if (step.time <= time) continue;
    seen.sweeps += step.at_risk * (step.time - std::exchange(time, step.time));
    compare(seen.sweeps - step.at_risk);
    seen.decays += step.decays;
    compare(seen.sweeps);
    exposure_at_decays += step.decays * (seen.sweeps - step.at_risk / 2);
  }
  return {
      .rise = (exposure_at_decays / (all.decays * all.sweeps) - 0.5) * std::sqrt(12 * all.decays),
      .p = kolmogorov_p(distance, all.decays)};
}

std::optional<SteadyDecay> steady_decay(const Curve& curve) {
  constexpr double kDecaysForALaterOnset = 20;
  constexpr double kLongestLag = 0.3;     // of the observed time
  constexpr double kLongestDelay = 0.45;  // of the wait
  const double decays = exposure_after(curve, 0).decays;
  if (decays < kFewestDecays) return std::nullopt;
  const double first = step_of_decay(curve, 1).time;
  // If none of many runs decays before some time, much of that is growth at a steady speed.
  const double fixed_lag = decays >= 100 ? first / 2 : 0;
  double fewest = kFewestDecays;
  for (const double share : {0.25, 0.5, 0.75, 0.875}) {
    const Step& onset = step_of_decay(curve, share * decays);
    const Exposure late = exposure_after(curve, onset.time);
    if (late.decays < std::exchange(fewest, kDecaysForALaterOnset)) break;
    // A rising rate may become steady later. A falling one shows runs of two kinds, and the slower
    // kind may not be the slowest.
    const Constancy constancy = constancy_after(curve, onset.time);
    if (constancy.rise < -3.5) break;
    if (constancy.rise > 3 || constancy.p < 1e-3) continue;

    const LateFit fit = fit_after(curve, onset, late);
    const double delay = fit.lag + fit.lag_error - first;
    if (fit.lag + 2 * fit.lag_error - fixed_lag > kLongestLag * fit.observed ||
        delay > kLongestDelay * late.wait()) {
      continue;
    }
    // A fit that begins soon after the lag finds as little as half of the delay.
    const double elapsed = std::max(onset.time - first, 1.0);
    const double hidden = std::max(fit.lag - first, 0.0) * std::min(2 * delay / elapsed, 1.0);
    const double bias = bias_from(delay + hidden, late.wait(), elapsed, fit.span);
    if (2 * bias * std::sqrt(late.decays) <= 1) return SteadyDecay{onset.time, late, bias};
  }
  return std::nullopt;
}

}  // namespace pottsnuc::direct
