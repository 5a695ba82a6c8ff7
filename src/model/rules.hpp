#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "model/lattice_type.hpp"

namespace pottsnuc {

bool has_known_transition(const Parameters& model);

/// 2K at the phase transition, which is the unit of Parameters::temperature. Where it is not known,
/// this is an estimate that is a few percent too high, and users give K itself.
double critical_bond(const Parameters& model);

/// 2K, the energy of one unlike bond in units of kT.
double bond_energy(const Parameters& model);

/// A group of states that have the same weight at one site.
struct Choice {
  int neighbours = 0;     ///< the number of neighbours in such a state
  bool in_field = false;  ///< whether the field acts on it
  int states = 1;         ///< how many such states there are
};

/// The probabilities of the heat-bath, Glauber and Metropolis rules.
class Rules {
 public:
  explicit Rules(const Parameters& model);

  /// Changes 2K and h. While 2K stays the same, this is fast enough for every sweep.
  void set(double bond, double field);

  /// The probability that a site with two states, or one proposal, takes a state that has `gain`
  /// more neighbours. `fields` is 1 if it enters the field's state, and -1 if it leaves it.
  [[nodiscard]] double acceptance(int gain, int fields) const {
    const double odds = ratios_[fields + 1][gain + kMostNeighbours];
    return rule_ == Rule::metropolis ? std::min(odds, 1.0) : odds / (1 + odds);
  }

  /// The probability that an update ends in one of the states of choices[index]. `choices` covers
  /// all q states, and the last is the present state of the site.
  [[nodiscard]] double probability(std::span<const Choice> choices, std::size_t index) const;

 private:
  void compute_ratios(double field);
  /// The weight of `a` divided by that of `b`. The weights themselves could overflow.
  [[nodiscard]] double ratio(const Choice& a, const Choice& b) const;

  Rule rule_;
  int q_;
  int neighbours_;
  using ByGain = std::array<double, 2 * kMostNeighbours + 1>;
  std::array<ByGain, 3> ratios_{};
  double bond_;
};

}  // namespace pottsnuc
