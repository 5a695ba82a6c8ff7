// When an ensemble's burn-in and measurement end, and what it records meanwhile.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "methods/ensemble/ensemble_estimate.hpp"
#include "methods/ensemble/population.hpp"

namespace pottsnuc::ensemble {

/// Builds an EnsembleEstimate from the flux of each sweep.
///
/// The burn-in is divided into blocks that grow by a quarter each. Once the flux is steady
/// over three blocks and the initial state has been forgotten, the times of the measurement are
/// fixed. It begins one block later, so that the droplets which prompted the decision do not bias
/// it.
///
/// A ramp must have ended before the burn-in does. In a periodic field, every block and batch is a
/// whole number of periods, and the rate is the weight that decays divided by the area under the
/// survival curve. In the steady state that rate gives the exact area of all later periods.
class Schedule {
 public:
  Schedule() = default;
  /// With `awaits_dissolving`, the burn-in goes on until long after a seed droplet has dissolved.
  Schedule(const Parameters& model, bool awaits_dissolving, double measured_burn_ins);

  /// Records one sweep. Returns whether it ends a block, after which the population should adapt.
  /// The run ends if the survival has become negligible.
  bool record(const Flux& flux);
  /// Discards the measurement, which may have just ended, and goes on with the burn-in.
  void discard_measurement();
  /// Ends the run, because no walker is left.
  void end_as_decayed();
  /// Ends a run that is still in its burn-in, without a result.
  void give_up();

  [[nodiscard]] bool has_ended() const { return ended_; }
  /// Whether the times of the measurement are still to be fixed.
  [[nodiscard]] bool awaits_steady_state() const { return batch_length_ == 0; }
  /// The batches of the present measurement that have ended.
  [[nodiscard]] std::span<const double> batch_rates() const {
    return awaits_steady_state() || estimate_.end < estimate_.burn_in ? std::span<const double>()
                                                                      : rates_;
  }
  [[nodiscard]] int discards() const { return discards_; }
  /// The mean transit time in the last block that saw a decay, or 0 if none has.
  [[nodiscard]] double recent_transit_time() const { return recent_transit_time_; }
  [[nodiscard]] const EnsembleEstimate& estimate() const { return estimate_; }

  void serialize(auto& archive) {
    archive(estimate_, next_sample_, block_start_, block_end_, block_, measured_, rates_,
            batch_length_, recent_transit_time_, first_dissolving_, discards_, awaits_dissolving_,
            measured_burn_ins_, ended_, period_, ramp_, block_loss_, block_area_, measured_loss_,
            phases_, squared_phases_);
  }

 private:
  [[nodiscard]] std::int64_t in_whole_periods(std::int64_t sweeps) const {
    return (sweeps + period_ - 1) / period_ * period_;
  }
  void follow_field(const Flux& flux);
  void correct_moment_for_phase();
  void follow_seed(const Flux& flux);
  [[nodiscard]] bool awaits_seed() const;
  void decide_if_steady(double rate);
  void end_batch();

  EnsembleEstimate estimate_;
  std::int64_t next_sample_ = 1;
  std::int64_t block_start_ = 0;
  std::int64_t block_end_ = 16;
  Flux block_;
  Flux measured_;  ///< the sum over the batches
  /// The mean hazard in each block of the burn-in, and later in each batch of the measurement.
  std::vector<double> rates_;
  std::int64_t batch_length_ = 0;
  double recent_transit_time_ = 0;
  std::int64_t first_dissolving_ = 0;
  std::int32_t discards_ = 0;
  bool awaits_dissolving_ = false;
  double measured_burn_ins_ = kUsualBurnIns;
  bool ended_ = false;

  std::int64_t period_ = 1;  ///< of a periodic field
  std::int64_t ramp_ = 0;    ///< the length of a ramp
  double block_loss_ = 0;
  double block_area_ = 0;
  // Over the measurement, the weight that decayed, times the first powers of its sweep in the
  // period.
  double measured_loss_ = 0;
  double phases_ = 0;
  double squared_phases_ = 0;
};

}  // namespace pottsnuc::ensemble
