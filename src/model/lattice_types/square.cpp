// The square lattice. Its own kernels rely on the order of the steps: right, left, up, down.
#include <cmath>

#include "model/lattice_type.hpp"
#include "model/portable_math.hpp"

namespace pottsnuc {

LatticeType square_lattice() {
  return {.name = "square",
          .steps = {{0, 0, 1}, {0, 0, -1}, {0, -1, 0}, {0, 1, 0}},
          .critical_bond = [](int q) { return std::optional(portable_log(1 + std::sqrt(q))); }};
}

}  // namespace pottsnuc
