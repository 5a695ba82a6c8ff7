#include <cmath>
#include <utility>

#include "model/lattice_type.hpp"
#include "model/portable_math.hpp"

namespace pottsnuc {

LatticeType square_lattice();
LatticeType cubic_lattice();
LatticeType triangular_lattice();
LatticeType honeycomb_lattice();

namespace {

std::vector<LatticeType>& registered_types() {
  static std::vector<LatticeType> list{square_lattice(), cubic_lattice(), triangular_lattice(),
                                       honeycomb_lattice()};
  return list;
}

}  // namespace

std::span<const LatticeType> lattice_types() { return registered_types(); }

LatticeKind register_lattice_type(LatticeType type) {
  registered_types().push_back(std::move(type));
  return static_cast<LatticeKind>(registered_types().size() - 1);
}

double bond_from_cubic(double a, double b, double c) {
  // Newton's method, from above the root, falls until rounding stops it.
  for (double v = 1 + std::sqrt(std::abs(b) + c);;) {
    const double next = v - (((v + a) * v + b) * v - c) / ((3 * v + 2 * a) * v + b);
    if (!(next < v)) return portable_log(1 + v);
    v = next;
  }
}

}  // namespace pottsnuc
