// The triangular lattice: a square one with one diagonal in each cell.
#include <numbers>

#include "model/lattice_type.hpp"

namespace pottsnuc {

LatticeType triangular_lattice() {
  return {.name = "triangular",
          .steps = {{0, 0, 1}, {0, 0, -1}, {0, -1, 0}, {0, 1, 0}, {0, -1, -1}, {0, 1, 1}},
          .critical_bond = [](int q) { return std::optional(bond_from_cubic(3, 0, q)); },
          .axes = {{{1, 0, 0}, {0, std::numbers::sqrt3 / 2, -0.5}, {0, 0, 1}}}};
}

}  // namespace pottsnuc
