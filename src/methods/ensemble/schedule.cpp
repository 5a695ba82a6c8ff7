#include "methods/ensemble/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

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
/// The length of the measurement in burn-in times, which wastes a fifth of the work.
constexpr double kMeasuredBurnIns = 4;
constexpr int kBatches = 8;

}  // namespace

bool Schedule::record(const Flux& flux, double negligible_survival) {
  EnsembleEstimate& found = estimate_;
  found.area += found.survival;
  found.moment += static_cast<double>(2 * found.end + 1) * found.survival;
  found.survival *= 1 - flux.hazard;
  const std::int64_t time = ++found.end;
  if (time == next_sample_) {
    if (found.survival < 1 - 1e-6) found.curve.push_back({time, found.survival});
    next_sample_ += 1 + time / 32;
  }
  block_.add(flux);
  if (found.survival < negligible_survival) end_as_decayed();
  if (ended_ || time < block_end_) return false;

  const double rate = block_.hazard / static_cast<double>(time - block_start_);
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
  block_end_ = time + (awaits_steady_state() || time < found.burn_in ? time / 4 : batch_length_);
  return true;
}

void Schedule::decide_if_steady(double rate) {
  if (rates_.size() < 3 || rate == 0) return;
  const auto time = static_cast<double>(estimate_.end);
  const auto [lowest, highest] = std::minmax_element(rates_.end() - 3, rates_.end());
  if (*highest > kSteadyRatio * *lowest || time < kTransitsOfBurnIn * recent_transit_time_) {
    return;
  }
  estimate_.burn_in = estimate_.end + estimate_.end / 4;
  // After two lifetimes, too little survives for a longer measurement to improve ⟨t⟩.
  const double length =
      std::min(kMeasuredBurnIns * static_cast<double>(estimate_.burn_in), 2 / rate);
  batch_length_ = static_cast<std::int64_t>(std::ceil(length / kBatches));
}

void Schedule::end_batch() {
  estimate_.transit_time += block_.transit;
  if (std::ssize(rates_) < kBatches) return;
  const double total = std::accumulate(rates_.begin(), rates_.end(), 0.0);
  if (total > 0) estimate_.transit_time /= total * static_cast<double>(batch_length_);
  if (estimate_.transit_time > kLongestMeasuredTransit * static_cast<double>(estimate_.burn_in)) {
    // The rate was not yet steady, so the burn-in goes on.
    estimate_.transit_time = 0;
    batch_length_ = 0;
    return;
  }
  estimate_.rate = total / kBatches;
  estimate_.early_rate =
      std::accumulate(rates_.begin(), rates_.begin() + kBatches / 2, 0.0) * 2 / kBatches;
  if (total > 0) {
    Moments relative;
    for (const double rate : rates_) relative.add(rate / estimate_.rate);
    estimate_.rate_spread = relative.result().error;
    estimate_.ending = EnsembleEnding::steady;
  }
  ended_ = true;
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
