#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "pottsnuc/model/parameters.hpp"

namespace pottsnuc {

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

  /// The probability that an update ends in one of the states of choices[index]. `choices` covers
  /// all q states, and the last is the present state of the site.
  [[nodiscard]] double probability(std::span<const Choice> choices, std::size_t index) const;

 private:
  /// The weight of `a` divided by that of `b`. The weights themselves could overflow.
  [[nodiscard]] double ratio(const Choice& a, const Choice& b) const;

  Rule rule_;
  int q_;
  std::array<std::array<double, 3>, 9> ratios_{};
};

}  // namespace pottsnuc
