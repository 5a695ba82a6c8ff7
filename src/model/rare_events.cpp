#include "model/rare_events.hpp"

#include <algorithm>
#include <cmath>

namespace pottsnuc {

RareEvents::RareEvents(double probability) {
  // A trial gets no point with probability exp(-density), which is 1 - probability.
  const double density = log_ratio(probability / (2 - probability));
  const int bits = std::min<int>(-std::ilogb(density), kTrialBits);
  period_bits_ = static_cast<unsigned>(bits);
  mean_points_ = std::ldexp(density, bits);
  no_points_ = portable_exp(-mean_points_);
}

Uint128 RareEvents::next(std::uint64_t seed, Uint128 trial) const {
  const SplitMix seeds(seed);
  Uint128 found = kNever;
  for (Uint128 period = trial >> period_bits_; period << period_bits_ < found; ++period) {
    SplitMix words(seeds[static_cast<std::uint64_t>(period)]);
    // The number of points is found by inverting its distribution.
    double rest = unit_interval(words());
    double chance = no_points_;
    for (int points = 1; rest >= chance && chance > 0; ++points) {
      rest -= chance;
      chance *= mean_points_ / points;
      const Uint128 high = words();
      const Uint128 point =
          period << period_bits_ | (high << 64U | words()) >> (128 - period_bits_);
      if (point >= trial) found = std::min(found, point);
    }
  }
  return found;
}

}  // namespace pottsnuc
