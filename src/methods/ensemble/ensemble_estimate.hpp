// What one weighted ensemble measures, and how several are pooled.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "points/estimate.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {

/// Why an ensemble stopped.
enum class EnsembleEnding : std::uint8_t {
  steady,    ///< it measured a steady decay rate
  decayed,   ///< almost all of its weight decayed before the rate became steady
  unsteady,  ///< it gave up, or measured no decay, so ⟨t⟩ has only a lower bound
};

template <>
inline constexpr std::array<std::string_view, 3> kNames<EnsembleEnding>{"steady", "decayed",
                                                                        "unsteady"};

/// One point of the survival curve S(t), the probability that the nucleation time exceeds t.
struct SurvivalSample {
  std::int64_t time = 0;
  double survival = 0;

  bool operator==(const SurvivalSample&) const = default;
  void serialize(auto& archive) { archive(time, survival); }
  void columns(auto&& column) {
    column("time", time);
    column("survival", survival);
  }
};

/// One independent estimate of the survival curve. It is measured up to the time `end`, and falls
/// by the share `rate` in each sweep after that.
struct EnsembleEstimate {
  EnsembleEnding ending = EnsembleEnding::unsteady;
  std::int64_t burn_in = 0;  ///< the sweeps before the rate was measured
  std::int64_t end = 0;
  double area = 0;      ///< the sum of S(t) over t < end
  double moment = 0;    ///< the sum of (2t + 1) S(t) over t < end, which gives ⟨t²⟩
  double survival = 1;  ///< S(end)
  double rate = 0;
  double early_rate = 0;    ///< in the first half of the measurement
  double rate_spread = 0;   ///< the relative standard error of the rate, from batch means
  double transit_time = 0;  ///< the mean sweeps from leaving the basin to the threshold
  bool too_cold = false;    ///< it was split only between sweeps, although that is not enough
  /// S at times that all estimates share. Times at which it still rounds to 1 are left out.
  std::vector<SurvivalSample> curve;
  /// Whether it looked for lingering walkers, and was split within sweeps where that is needed.
  bool checked = false;
  // The shares of the weight by the fate of the seed droplet.
  double grown = 0;       ///< it reached the threshold without having dissolved
  double grown_time = 0;  ///< the sum of that weight × its time
  double dissolved = 0;
  double undecided = 1;
  // The share of a ramp that is still to come at the nucleation time: its mean, and that of its
  // square.
  double ramp_left = 0;
  double ramp_left_squared = 0;

  bool operator==(const EnsembleEstimate&) const = default;
  void serialize(auto& archive) {
    archive(ending, burn_in, end, area, moment, survival, rate, early_rate, rate_spread,
            transit_time, too_cold, curve, checked, grown, grown_time, dissolved, undecided,
            ramp_left, ramp_left_squared);
  }
  void columns(auto&& column) {
    column("ending", ending);
    column("burn_in", burn_in);
    column("end", end);
    column("area", area);
    column("moment", moment);
    column("survival", survival);
    column("rate", rate);
    column("early_rate", early_rate);
    column("rate_spread", rate_spread);
    column("transit_time", transit_time);
    column("too_cold", too_cold);
    column("checked", checked);
    column("grown", grown);
    column("grown_time", grown_time);
    column("dissolved", dissolved);
    column("undecided", undecided);
    column("ramp_left", ramp_left);
    column("ramp_left_squared", ramp_left_squared);
  }
};

namespace ensemble {

inline constexpr int kBatches = 8;
/// The fewest replicas whose scatter alone gives an error.
inline constexpr int kFewestWithoutBatches = 6;

// The length of the measurement in burn-in times. Four waste a fifth of the work, but the first
// replica is all that a loose precision needs.
inline constexpr double kTrialBurnIns = 1;
inline constexpr double kFirstBurnIns = 2;
inline constexpr double kUsualBurnIns = 4;

/// The sweeps for which a run should measure this rate, given what its burn-in has found.
double measurement_length(const EnsembleEstimate& found, double rate, double burn_ins);

/// ⟨t⟩, D[t] and the wait with their errors, and the fate of a seed droplet. If any estimate is
/// unsteady, there is only a lower bound. There is no wait if the rate was still changing. A single
/// estimate has errors only if its rate decides them.
Estimate pooled(std::span<const EnsembleEstimate> estimates);

/// ⟨t⟩ and D[t] over the lattices of replicas that each have their own. None may be unsteady.
Estimate averaged_over_lattices(std::span<const EnsembleEstimate> estimates);

/// Adds the switching field and its spread under a ramp of this amplitude.
void add_switching_field(std::span<const EnsembleEstimate> estimates, double amplitude,
                         Estimate& found);

/// A lower bound on ⟨t⟩ from the measured part of the survival curves alone.
double measured_part(std::span<const EnsembleEstimate> estimates);

/// The likely relative standard deviation of ⟨t⟩ between estimates like this one.
double likely_spread(const EnsembleEstimate& estimate);

/// The number of estimates like these from which the error can be trusted, if one has the relative
/// standard deviation `spread`.
std::int64_t fewest_estimates(std::span<const EnsembleEstimate> estimates, double spread);

/// Whether the rate differs between the halves of the measurement by enough to bias ⟨t⟩.
bool rate_drifts(std::span<const EnsembleEstimate> estimates);

/// The relative standard deviation of ⟨t⟩ between these estimates, by their batches and their
/// scatter.
double observed_spread(std::span<const EnsembleEstimate> estimates);

/// Whether rare, very high rates make the standard error untrustworthy.
bool has_heavy_tail(std::span<const EnsembleEstimate> estimates);

}  // namespace ensemble
}  // namespace pottsnuc
