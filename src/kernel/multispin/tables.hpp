// What the multispin loops need to know about a model and its geometry.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <vector>

#include "kernel/multispin/random_masks.hpp"
#include "model/geometry.hpp"

namespace pottsnuc::multispin {

/// The circuits that update a site. Each has its own list of probabilities; see tables.cpp.
enum class Circuit : std::uint8_t {
  ising_heat_bath,   ///< q = 2, where the Glauber rule is the same
  ising_metropolis,  ///< q = 2
  three_state_heat_bath,
  heat_bath,  ///< q > 3
  proposal,   ///< the Glauber and Metropolis rules at q > 2
};

/// The ways in which neighbours outside the field's state can form groups of equal states. For
/// example, `two_one` is a pair in one state and a single neighbour in another. Three states allow
/// only the first kThreeStateGroupings.
enum Grouping : std::uint8_t {
  none,
  one,
  two,
  three,
  four,
  one_one,
  two_one,
  three_one,
  two_two,
  one_one_one,
  two_one_one,
  one_one_one_one,
};
inline constexpr int kThreeStateGroupings = 9;
inline constexpr int kGroupings = 12;

/// The 24 orders in which the four neighbours can be taken.
inline constexpr auto kNeighbourOrders = [] {
  std::array<std::array<std::uint8_t, 4>, 24> orders{};
  std::array<std::uint8_t, 4> order{0, 1, 2, 3};
  for (auto& each : orders) {
    each = order;
    std::next_permutation(order.begin(), order.end());
  }
  return orders;
}();

/// The circuits read four or six neighbours, of which some may be missing.
inline constexpr int kMostSlots = 6;
int slots_for(const Parameters& model);

/// With six neighbours and three states, the groupings are the sizes of the larger and the smaller
/// group. Those with a smaller group of size k begin at entry k, and rise in the larger.
inline constexpr std::array<int, 4> kFirstOfSixGroupings{0, 7, 12, 15};

/// The planes that a site takes. Above 16 states it is 8, so that fewer loops have to be compiled.
int planes_for(int q);

/// A free site. Positions are byte offsets from the first plane of the lattice.
struct Site {
  std::uint32_t position = 0;
  /// The left neighbour is last, because a sequential sweep has only just computed it. A missing
  /// neighbour is an extra site after the lattice, which holds code 0 in every lane.
  std::array<std::uint32_t, kMostSlots> neighbours{};
  /// Where the probabilities for this site's number of missing neighbours begin.
  std::uint32_t first_probability = 0;
};

/// States are stored as codes. Code 0 is the metastable state at q = 2, which makes counting cheap,
/// and otherwise the field's state, which the circuits must treat separately.
struct Tables {
  Tables(const Parameters& parameters, const Geometry& geometry);
  Tables(const Tables&) = delete;
  Tables& operator=(const Tables&) = delete;

  /// Converts a state to its code, and a code to its state.
  [[nodiscard]] State recode(State value) const {
    return swaps_first_states && value < 2 ? value ^ 1U : value;
  }

  /// Makes `masks` those of this field.
  void set_field(double field);

  Parameters model;
  int slots;
  Circuit circuit;
  int planes;  ///< for each site
  bool swaps_first_states;
  State metastable_code;
  std::vector<Site> sites;
  const ThresholdMasks* masks = nullptr;
  UniformCodes codes;  ///< of the states other than the field's

 private:
  std::vector<int> missing_counts_;  ///< those that occur, in the order of their probabilities
  std::map<double, ThresholdMasks> by_field_;
  double field_ = 0;
};

}  // namespace pottsnuc::multispin
