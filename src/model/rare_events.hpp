#pragma once

#include <cstdint>

#include "model/generators.hpp"

namespace pottsnuc {

/// The successes among numbered, independent trials of one probability, however small. Any trial is
/// quick to find.
///
/// Geometric gaps would not do, because a double cannot hold the last digits of a very long gap,
/// and those choose the site. Instead the trials are divided into periods of 2^k. Each period gets
/// a Poisson number of points, about one, at uniform places. A trial succeeds if it gets any.
class RareEvents {
 public:
  /// A run has fewer than 2^93 updates, so no trial from this number on is needed.
  static constexpr unsigned kTrialBits = 96;
  static constexpr Uint128 kNever = Uint128{1} << kTrialBits;

  RareEvents() = default;
  /// Requires 0 < probability <= 1/4.
  explicit RareEvents(double probability);

  /// The first success from `trial` on, or kNever. Each seed gives another sequence.
  [[nodiscard]] Uint128 next(std::uint64_t seed, Uint128 trial) const;

 private:
  unsigned period_bits_ = 0;
  double mean_points_ = 0;  ///< in a period
  double no_points_ = 0;    ///< the probability that a period has none
};

}  // namespace pottsnuc
