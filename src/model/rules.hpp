#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "pottsnuc/model/parameters.hpp"

namespace pottsnuc {

/// States that have the same weight at a site.
struct Choice {
  int neighbours = 0;     ///< n(s)
  bool in_field = false;  ///< whether the field acts on s
  int states = 1;         ///< how many such states there are
};

/// The formulas of the three rules.
class Rules {
 public:
  explicit Rules(const Parameters& model);

  /// The probability that an update ends in one of the states of choices[index]. `choices` covers
  /// all q states, and the last is the present state of the site.
  [[nodiscard]] double probability(std::span<const Choice> choices, std::size_t index) const;

 private:
  /// w(a) / w(b). Weights themselves would overflow.
  [[nodiscard]] double ratio(const Choice& a, const Choice& b) const;

  Rule rule_;
  int q_;
  std::array<std::array<double, 3>, 9> ratios_{};
};

}  // namespace pottsnuc
