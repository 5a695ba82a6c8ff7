// The simple cubic lattice. Its transitions are known only from simulations.
#include "model/lattice_type.hpp"

namespace pottsnuc {

LatticeType cubic_lattice() {
  return {.name = "cubic",
          .dimensions = 3,
          .steps = {{0, 0, 1}, {0, 0, -1}, {0, -1, 0}, {0, 1, 0}, {-1, 0, 0}, {1, 0, 0}},
          .critical_bond = [](int q) -> std::optional<double> {
            if (q == 2) return 2 * 0.221654626;  // arXiv:1806.03558
            if (q == 3) return 0.550565;         // arXiv:hep-lat/9612008
            return std::nullopt;
          }};
}

}  // namespace pottsnuc
