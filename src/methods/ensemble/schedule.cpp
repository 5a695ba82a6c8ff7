#include "methods/ensemble/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace pottsnuc::ensemble {
namespace {

/// The burn-in lasts at least this many transit times. While a long-lived intermediate state is
/// still filling, the mean transit time is about half of the time so far, so a factor of 2 would
/// end the burn-in too early.
constexpr double kTransitsOfBurnIn = 3;
/// A noisy burn-in can pass that test by chance. So a measurement whose transit time exceeds this
/// part of the burn-in is discarded. Normally the part is under 0.27.
constexpr double kLongestMeasuredTransit = 0.5;
/// The largest ratio between the rates of the last three blocks of the burn-in.
constexpr double kSteadyRatio = 3;

/// A survival this small ends the run. Where a seed droplet has dissolved, the lattice can outlive
/// the others by any factor, so the share of such lattices is followed as far as a double allows.
constexpr double kNegligibleSurvival = 1e-9;
constexpr double kNegligibleWithSeed = 1e-250;

}  // namespace

Schedule::Schedule(const Parameters& model, bool awaits_dissolving, double measured_burn_ins)
    : awaits_dissolving_(awaits_dissolving),
      measured_burn_ins_(measured_burn_ins),
      period_(field_is_periodic(model) ? model.period : 1),
      ramp_(model.waveform == Waveform::ramp ? model.period : 0) {
  block_end_ = in_whole_periods(block_end_);
}

bool Schedule::record(const Flux& flux) {
  follow_field(flux);
  follow_seed(flux);
  EnsembleEstimate& found = estimate_;
  found.area += found.survival;
  found.moment += static_cast<double>(2 * found.end + 1) * found.survival;
  found.survival *= flux.left;
  const std::int64_t time = ++found.end;
  if (time == next_sample_) {
    if (found.survival < 1 - 1e-6) found.curve.push_back({time, found.survival});
    next_sample_ += 1 + time / 32;
  }
  block_.add(flux);
  if (found.survival < (awaits_dissolving_ ? kNegligibleWithSeed : kNegligibleSurvival))
    end_as_decayed();
  if (ended_ || time < block_end_) return false;

  const double rate = period_ > 1 ? std::exchange(block_loss_, 0) / std::exchange(block_area_, 0)
                                  : block_.hazard / static_cast<double>(time - block_start_);
  rates_.push_back(rate);
  if (rate > 0) recent_transit_time_ = block_.transit / block_.hazard;
  if (awaits_steady_state()) {
    decide_if_steady(rate);
  } else if (time == found.burn_in) {
    rates_.clear();
  } else {
    end_batch();
  }
  block_ = {};
  block_start_ = time;
  block_end_ = time + (awaits_steady_state() || time < found.burn_in ? in_whole_periods(time / 4)
                                                                     : batch_length_);
  return true;
}

void Schedule::follow_field(const Flux& flux) {
  EnsembleEstimate& found = estimate_;
  const double loss = found.survival * flux.hazard;
  if (found.end < ramp_) {
    const double left = static_cast<double>(ramp_ - found.end - 1) / static_cast<double>(ramp_);
    found.ramp_left += loss * left;
    found.ramp_left_squared += loss * left * left;
  }
  if (period_ == 1) return;
  block_loss_ += loss;
  block_area_ += found.survival;
  if (awaits_steady_state() || found.end < found.burn_in) return;
  const auto phase = static_cast<double>(found.end % period_ + 1);
  measured_loss_ += loss;
  phases_ += loss * phase;
  squared_phases_ += loss * phase * phase;
}

// The time that is left is a geometric number of periods plus an independent phase. Its variance
// differs by this much from that of a constant rate with the same mean.
void Schedule::correct_moment_for_phase() {
  const double phase = phases_ / measured_loss_;
  const double whole_periods = 1 / estimate_.rate - phase;
  estimate_.moment +=
      estimate_.survival * (whole_periods * (static_cast<double>(period_) - 2 * phase + 1) +
                            squared_phases_ / measured_loss_ - 2 * phase * phase + phase);
}

void Schedule::follow_seed(const Flux& flux) {
  EnsembleEstimate& found = estimate_;
  const std::int64_t time = found.end + 1;
  found.grown += found.survival * flux.grown;
  found.grown_time += found.survival * flux.grown * static_cast<double>(time);
  found.dissolved += found.survival * flux.dissolved;
  found.undecided = found.survival * flux.seeded;
  if (first_dissolving_ == 0 && found.dissolved > 0) first_dissolving_ = time;
}

bool Schedule::awaits_seed() const {
  // Walkers whose seed has dissolved must be old enough to be found lingering.
  const bool is_early = first_dissolving_ == 0 || estimate_.end < 4 * first_dissolving_;
  // While seeds still grow at a fair rate, it costs little to learn the fate of them all.
  const bool still_grow = block_.grown * estimate_.survival > 0.01 * estimate_.undecided &&
                          estimate_.undecided > 1e-4 * estimate_.grown;
  return (awaits_dissolving_ && is_early) || still_grow;
}

void Schedule::decide_if_steady(double rate) {
  if (rates_.size() < 3 || rate == 0 || awaits_seed()) return;
  const auto time = static_cast<double>(estimate_.end - ramp_);
  const auto [lowest, highest] = std::minmax_element(rates_.end() - 3, rates_.end());
  if (*highest > kSteadyRatio * *lowest || time < kTransitsOfBurnIn * recent_transit_time_) {
    return;
  }
  estimate_.burn_in = estimate_.end + in_whole_periods(estimate_.end / 4);
  const double length = measurement_length(estimate_, rate, measured_burn_ins_);
  batch_length_ = in_whole_periods(static_cast<std::int64_t>(std::ceil(length / kBatches)));
}

void Schedule::end_batch() {
  measured_.add(block_);
  if (std::ssize(rates_) < kBatches) return;
  EnsembleEstimate& found = estimate_;
  // The last seed droplets can give a steady flux for a while, after most have dissolved.
  constexpr double kNegligibleFlux = 0.003;
  const double fair_share = 2 * found.undecided / found.survival + kNegligibleFlux;
  if (measured_.hazard == 0 || measured_.grown > fair_share * measured_.hazard ||
      measured_.transit / measured_.hazard >
          kLongestMeasuredTransit * static_cast<double>(found.burn_in)) {
    return discard_measurement();
  }
  found.transit_time = measured_.transit / measured_.hazard;
  found.rate = std::accumulate(rates_.begin(), rates_.end(), 0.0) / kBatches;
  found.early_rate =
      std::accumulate(rates_.begin(), rates_.begin() + kBatches / 2, 0.0) * 2 / kBatches;
  Moments relative;
  for (const double rate : rates_) relative.add(rate / found.rate);
  found.rate_spread = relative.result().error;
  if (period_ > 1) correct_moment_for_phase();
  found.ending = EnsembleEnding::steady;
  ended_ = true;
}

void Schedule::discard_measurement() {
  estimate_.ending = EnsembleEnding::unsteady;
  estimate_.transit_time = estimate_.rate = estimate_.early_rate = estimate_.rate_spread = 0;
  batch_length_ = 0;
  measured_ = {};
  measured_loss_ = phases_ = squared_phases_ = 0;
  ++discards_;
  ended_ = false;
}

void Schedule::end_as_decayed() {
  if (ended_) return;
  // The last block gives the rate for what little is left.
  estimate_.rate =
      block_.hazard / static_cast<double>(std::max<std::int64_t>(estimate_.end - block_start_, 1));
  estimate_.early_rate = estimate_.rate;
  estimate_.transit_time = block_.hazard > 0 ? block_.transit / block_.hazard : 0;
  estimate_.burn_in = estimate_.end;
  estimate_.ending = EnsembleEnding::decayed;
  ended_ = true;
}

void Schedule::give_up() {
  estimate_.burn_in = estimate_.end;
  ended_ = true;
}

}  // namespace pottsnuc::ensemble
