// The Kaplan–Meier curve of direct runs, and the evidence in it for a steady decay rate.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace pottsnuc {

/// A run decayed at this sweep, or is only known to have survived it.
struct Observation {
  std::int64_t sweep = 0;
  bool survived = false;
};

namespace direct {

struct Step {
  double time = 0;
  double decays = 0;
  double ended = 0;  ///< the runs last seen at this time, decayed or not
  double at_risk = 0;
  double survival = 0;
  double padded_survival = 0;  ///< the survival if there were two more runs that never decay

  /// What this step adds to the variance of log S, by Greenwood's formula.
  [[nodiscard]] double log_variance() const;
};
using Curve = std::vector<Step>;

Curve kaplan_meier(std::vector<Observation> runs);

/// A number of decays, and the total time for which runs were at risk. Their ratio is a decay rate.
struct Exposure {
  double decays = 0;
  double sweeps = 0;

  [[nodiscard]] double wait() const { return sweeps / decays; }
};
Exposure exposure_after(const Curve& curve, double time);

/// The step at which the cumulative number of decays reaches `number`.
const Step& step_of_decay(const Curve& curve, double number);

/// Tests whether the decay rate is constant after some time. As a function of the time summed over
/// all runs at risk, decays are then uniformly distributed, whatever the rate and the censoring.
struct Constancy {
  double rise = 0;  ///< in standard deviations; negative if the rate falls
  double p = 1;     ///< of the Kolmogorov–Smirnov test
};
Constancy constancy_after(const Curve& curve, double time);

inline constexpr double kFewestDecays = 5;

/// The part of a curve that falls at a constant rate.
struct SteadyDecay {
  double onset = 0;
  Exposure late;    ///< after the onset
  double bias = 0;  ///< how much of the wait may still be growth, as a share of it
};

/// Gives nothing unless the curve establishes a constant rate; docs/methods/censoring.md has the
/// conditions.
std::optional<SteadyDecay> steady_decay(const Curve& curve);

}  // namespace direct
}  // namespace pottsnuc
