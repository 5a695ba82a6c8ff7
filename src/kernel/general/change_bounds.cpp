#include "kernel/general/change_bounds.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "model/update_table.hpp"

namespace pottsnuc {
namespace {

/// The highest probability of a change, over all ways to fill the rest of `around` with groups of
/// at most `largest` equal states, from `state` on.
double most_leaving(const SiteRule& rule, int q, State own, std::span<State> around,
                    std::size_t filled, int state, std::size_t largest) {
  if (filled == around.size()) return rule.leaving(own, around);
  if (state == q) return 0;
  double most = 0;
  for (std::size_t size = 1; size <= std::min(largest, around.size() - filled); ++size) {
    std::fill_n(&around[filled], size, static_cast<State>(state));
    most = std::max(most, most_leaving(rule, q, own, around, filled + size, state + 1, size));
  }
  return most;
}

}  // namespace

ChangeBounds::ChangeBounds(const Parameters& model)
    : q_(model.q), neighbours_(lattice_type(model).neighbours()), trial_rule_(model) {}

void ChangeBounds::set(const SiteRule& rule, double bond, double field) {
  if (q_ == 2) {
    const auto top_byte = [&](State own, int gain) {
      const std::uint64_t limit = rule.flip_limits()[own][gain + kMostNeighbours];
      return static_cast<std::uint8_t>(std::min<std::uint64_t>(limit >> Draw::kFineBits, 255));
    };
    for (int sum = -neighbours_; sum <= neighbours_; ++sum) {
      by_spins_[0][kNeighbours + sum] = top_byte(0, sum);
      by_spins_[1][kNeighbours + sum] = top_byte(1, -sum);
    }
    for (int unlike = 0; unlike <= neighbours_; ++unlike) {
      by_class_[unlike] = top_byte(0, 2 * unlike - neighbours_);
      by_class_[kInField + unlike] = top_byte(1, 2 * unlike - neighbours_);
    }
    return;
  }
  constexpr double kRange = 1.0 / 32;
  constexpr std::size_t kMostRanges = 4096;
  if (std::exchange(bond_, bond) != bond || by_range_.size() > kMostRanges) by_range_.clear();
  const double lowest = std::floor(field / kRange) * kRange;
  const auto [found, is_new] = by_range_.try_emplace(lowest);
  if (is_new) found->second = bounds_between(lowest, lowest + kRange);
  by_class_ = found->second;
}

// A missing neighbour makes a change less likely than one in any other state would.
ChangeBounds::Lookup ChangeBounds::bounds_between(double lowest_field, double highest_field) {
  constexpr double kRounding = 1e-9;
  Lookup bounds{};
  std::vector<State> around(neighbours_);
  for (const State own : {State{0}, kFieldState}) {
    trial_rule_.set(bond_, own == kFieldState ? lowest_field : highest_field);
    for (int unlike = 0; unlike <= neighbours_; ++unlike) {
      // The other of the first two states may have any number of neighbours. The rest are alike.
      double most = 0;
      for (int others = 0; others <= unlike; ++others) {
        const auto rest = std::fill_n(std::fill_n(around.begin(), neighbours_ - unlike, own),
                                      others, static_cast<State>(own ^ 1U));
        most = std::max(most, most_leaving(trial_rule_, q_, own, around, rest - around.begin(), 2,
                                           around.size()));
      }
      bounds[own * kInField + unlike] =
          static_cast<std::uint8_t>(std::min(256 * (most + kRounding), 255.0));
    }
  }
  return bounds;
}

}  // namespace pottsnuc
