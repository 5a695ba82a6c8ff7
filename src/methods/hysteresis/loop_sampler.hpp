// One replica of method hysteresis: a burn-in until the start is forgotten, and then a measurement
// of the periodic steady state. docs/methods/hysteresis.md describes both.
#pragma once

#include <memory>
#include <vector>

#include "methods/hysteresis/window.hpp"
#include "sampling/sampler.hpp"

namespace pottsnuc::hysteresis {

inline constexpr int kBatches = 8;

struct HysteresisSettings {
  static constexpr std::string_view kName = "hysteresis";

  std::int64_t max_periods = 0;  ///< of the burn-in; 0 limits its work instead

  bool operator==(const HysteresisSettings&) const = default;
  void serialize(auto& archive) { archive(max_periods); }
};

/// The mean magnetization at the end of one sweep of the period.
struct LoopSample {
  std::int64_t sweep = 0;  ///< from 1 to the period
  double magnetization = 0;
  double error = 0;

  void serialize(auto& archive) { archive(sweep, magnetization, error); }
  void columns(auto&& column) {
    column("sweep", sweep);
    column("magnetization", magnetization);
    column("stderr", error);
  }
};

struct Measurement {
  bool forgotten = false;  ///< false if the burn-in reached its limit, so nothing was measured
  std::int32_t lattices = 0;
  std::int64_t burn_in = 0;  ///< in periods
  std::int64_t periods = 0;
  Period mean;
  // Standard errors within the replica.
  double area_error = 0;
  double absolute_q_error = 0;
  double q_squared_error = 0;
  double cumulant_error = 0;
  // The second half of the measurement less the first.
  double area_drift = 0;
  double absolute_q_drift = 0;
  double q_squared_drift = 0;
  /// Empty if the lattices keep the sign of Q, and no symmetry gives each sign's share.
  std::vector<LoopSample> loop;

  void serialize(auto& archive) {
    archive(forgotten, lattices, burn_in, periods, mean, area_error, absolute_q_error,
            q_squared_error, cumulant_error, area_drift, absolute_q_drift, q_squared_drift, loop);
  }
  void columns(auto&& column) {
    column("forgotten", forgotten);
    column("lattices", lattices);
    column("burn_in", burn_in);
    column("periods", periods);
    column("loop_area", mean.area);
    column("q", mean.q);
    column("absolute_q", mean.absolute_q);
    column("q_squared", mean.q_squared);
    column("q_fourth", mean.q_fourth);
    column("loop_area_error", area_error);
    column("absolute_q_error", absolute_q_error);
    column("q_squared_error", q_squared_error);
    column("cumulant_error", cumulant_error);
    column("loop_area_drift", area_drift);
    column("absolute_q_drift", absolute_q_drift);
    column("q_squared_drift", q_squared_drift);
  }
};

/// 1 − ⟨Q⁴⟩/(3⟨Q²⟩²), and how much one value changes it, to first order and up to a constant.
inline double cumulant_of(const Period& mean) {
  return 1 - mean.q_fourth / (3 * mean.q_squared * mean.q_squared);
}
inline double effect_on_cumulant(const Period& mean, const Period& each) {
  return (2 * mean.q_fourth * each.q_squared / mean.q_squared - each.q_fourth) /
         (3 * mean.q_squared * mean.q_squared);
}

/// Extras::result of its runs holds an encoded Measurement.
std::unique_ptr<Sampler> make_loop_sampler(const RunSettings& settings);

}  // namespace pottsnuc::hysteresis
