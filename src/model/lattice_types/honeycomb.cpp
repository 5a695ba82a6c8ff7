// The honeycomb lattice: a square one without every second vertical bond.
#include <numbers>

#include "model/lattice_type.hpp"

namespace pottsnuc {

LatticeType honeycomb_lattice() {
  return {.name = "honeycomb",
          .steps = {{0, 0, 1}, {0, 0, -1}, {0, 1, 0}},
          .odd_steps = {{0, 0, 1}, {0, 0, -1}, {0, -1, 0}},
          .critical_bond = [](int q) { return std::optional(bond_from_cubic(0, -3 * q, q * q)); },
          .axes = {{{1, 0, 0}, {0, 1.5, 0}, {0, 0, std::numbers::sqrt3 / 2}}}};
}

}  // namespace pottsnuc
