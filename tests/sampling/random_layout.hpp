#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "model/geometry.hpp"

namespace pottsnuc {

/// Any boundary, and half of the time a given lattice with some vacancies, pinned sites and sites
/// outside the metastable state. Site 0 is always free.
inline Layout random_layout(std::mt19937& random, const Parameters& model) {
  const auto boundary = static_cast<Boundary>(random() % 3);
  if (random() % 2 == 0) return {boundary, {}, {}};
  std::vector<State> states(site_count(model), initial_state(model));
  std::vector<std::uint8_t> pinned(states.size());
  for (std::size_t site = 1; site < states.size(); ++site) {
    if (random() % 8 == 0) states[site] = static_cast<State>(random() % model.q);
    if (random() % 8 == 0) pinned[site] = 1;
    if (random() % 12 == 0) states[site] = kVacancy;
  }
  return {boundary, Grid(states), Grid(pinned)};
}

}  // namespace pottsnuc
