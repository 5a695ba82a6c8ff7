// What one update can do to a site.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "model/generators.hpp"
#include "model/geometry.hpp"
#include "model/lattice.hpp"
#include "model/rules.hpp"

namespace pottsnuc::ensemble {

/// A site's state, and then those of its neighbours, of which there are at most seven. Missing ones
/// and the rest are kVacancy.
using Surroundings = std::array<State, 8>;

/// Those of a site whose neighbours are all in its own state.
inline Surroundings quiet_surroundings(const Parameters& model, State state) {
  Surroundings around;
  around.fill(kVacancy);
  std::fill_n(around.begin(), 1 + lattice_type(model).neighbours(), state);
  return around;
}

/// A *flip* leaves or enters the metastable state, and a *swap* exchanges two other states.
class SiteMoves {
 public:
  SiteMoves() = default;
  SiteMoves(const Parameters& model, const Rules& rules, const Surroundings& around);

  [[nodiscard]] double flip() const { return flip_; }
  /// The probability of a swap, given that there is no flip.
  [[nodiscard]] double swap() const { return swap_; }
  /// The new state in a flip out of the metastable state, or in a swap.
  [[nodiscard]] State draw_other(int q, SplitMix& random) const;

 private:
  /// The site's state, the metastable one, the field's and the neighbours', without repetitions.
  std::array<State, 10> named_{};
  int named_count_ = 0;
  /// For each of those, and then for all the rest. It is 0 for the site's and the metastable state.
  std::array<double, 11> to_other_{};
  double to_any_other_ = 0;
  double flip_ = 0;
  double swap_ = 0;
};

/// Remembers the moves of recent surroundings, since a table of all would grow as q⁵ or faster.
class MoveCache {
 public:
  explicit MoveCache(const Parameters& model) : model_(model), rules_(model) {}

  void set_field(double field) {
    rules_.set(bond_energy(model_), field);
    std::ranges::fill(keys_, UINT64_MAX);
  }

  /// The result is valid until the next call.
  const SiteMoves& at(const Surroundings& around) {
    const auto key = std::bit_cast<std::uint64_t>(around);
    const std::size_t slot = key * SplitMix::kStep >> (64 - kSlotBits);
    if (keys_[slot] != key) {
      keys_[slot] = key;
      moves_[slot] = SiteMoves(model_, rules_, around);
    }
    return moves_[slot];
  }

 private:
  static constexpr unsigned kSlotBits = 12;

  Parameters model_;
  Rules rules_;
  std::vector<std::uint64_t> keys_ = std::vector<std::uint64_t>(1U << kSlotBits, UINT64_MAX);
  std::vector<SiteMoves> moves_ = std::vector<SiteMoves>(1U << kSlotBits);
};

}  // namespace pottsnuc::ensemble
