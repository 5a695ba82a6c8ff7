#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "model/lattice.hpp"
#include "model/rules.hpp"

namespace pottsnuc {

inline constexpr std::array kAllRules{Rule::heat_bath, Rule::glauber, Rule::metropolis};

using Distribution = std::vector<long double>;

/// The model's formulas, sharing no code with the tables. A missing neighbour is given as kVacancy,
/// which equals no state.
inline Distribution by_formula(const Parameters& model, State self,
                               const std::vector<State>& others) {
  // The critical points of the other geometries have a test of their own.
  const long double critical = model.geometry == LatticeKind::square
                                   ? std::log1p(std::sqrt(1.0L * model.q))
                                   : critical_bond(model);
  const long double coupling = critical / (2 * model.temperature);
  Distribution logs;
  for (int s = 0; s < model.q; ++s) {
    logs.push_back(2 * coupling * std::ranges::count(others, s) + (s == 1 ? model.field : 0));
  }
  const long double top = *std::ranges::max_element(logs);
  long double total = 0;
  for (const long double log : logs) total += std::exp(log - top);

  Distribution probabilities(model.q);
  for (int s = 0; s < model.q; ++s) {
    const long double odds = std::exp(logs[self] - logs[s]);
    if (model.rule == Rule::heat_bath) {
      probabilities[s] = std::exp(logs[s] - top) / total;
    } else if (s != self) {
      const long double accept =
          1 / (model.rule == Rule::glauber ? 1 + odds : std::max(1.0L, odds));
      probabilities[s] += accept / (model.q - 1);
      probabilities[self] += (1 - accept) / (model.q - 1);
    }
  }
  return probabilities;
}

}  // namespace pottsnuc
