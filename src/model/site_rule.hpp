// The update of one site, on any geometry and in any field.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "model/geometry.hpp"
#include "model/rules.hpp"

namespace pottsnuc {

/// Turns the states of a site and its neighbours, and a uniform number v below 2^63, into the
/// site's next state. The site changes only if v is small. A missing neighbour is kVacancy.
///
/// Unlike an UpdateTable it prepares almost nothing, so the field can change in every sweep.
class SiteRule {
 public:
  /// For q = 2 the site flips if v is below the entry for its state and its gain. The gain is its
  /// number of unlike neighbours less that of like ones, and is counted from -kMostNeighbours.
  using FlipLimits = std::array<std::array<std::uint64_t, 2 * kMostNeighbours + 1>, 2>;

  explicit SiteRule(const Parameters& model);

  /// Changes 2K and h.
  void set(double bond, double field);

  [[nodiscard]] State next(State own, std::span<const State> around, std::uint64_t v) const {
    if (q_ > 2) return next_of_many(own, around, v);
    int gain = 0;
    for (const State state : around) gain += int{state == (own ^ 1U)} - int{state == own};
    return v < flip_limits_[own][gain + kMostNeighbours] ? own ^ 1U : own;
  }

  /// The probability that the site changes.
  [[nodiscard]] double leaving(State own, std::span<const State> around) const;
  [[nodiscard]] const FlipLimits& flip_limits() const { return flip_limits_; }

 private:
  [[nodiscard]] State next_of_many(State own, std::span<const State> around, std::uint64_t v) const;

  int q_;
  int neighbours_;
  Rules rules_;
  FlipLimits flip_limits_{};
};

}  // namespace pottsnuc
