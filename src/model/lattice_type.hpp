// The definition of a geometry. Each has one file in lattice_types/, and a line in its registry.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "pottsnuc/model/parameters.hpp"

namespace pottsnuc {

/// A layer, a row and a column. In two dimensions the layer is 0.
using Coordinates = std::array<int, 3>;

inline constexpr int kMostNeighbours = 12;

struct LatticeType {
  std::string_view name;
  int dimensions = 2;
  /// From a site to each of its neighbours, by at most 1 along each axis.
  std::vector<Coordinates> steps;
  /// The steps from a site whose coordinates have an odd sum, if they are different.
  std::vector<Coordinates> odd_steps{};
  /// 2K at the phase transition, where it is known for this number of states.
  std::optional<double> (*critical_bond)(int q) = nullptr;
  /// The true displacement of the next layer, row and column, on average and in bond lengths.
  std::array<std::array<double, 3>, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  [[nodiscard]] int neighbours() const { return static_cast<int>(steps.size()); }
  [[nodiscard]] bool alternates() const { return !odd_steps.empty(); }
};

/// In the order of LatticeKind.
std::span<const LatticeType> lattice_types();

inline const LatticeType& lattice_type(const Parameters& model) {
  return lattice_types()[static_cast<std::size_t>(model.geometry)];
}

/// Adds a geometry that is defined outside the library. Call it before anything reads a setting or
/// makes a lattice.
LatticeKind register_lattice_type(LatticeType type);

/// 2K = ln(1 + v) for the positive root of v³ + a·v² + b·v = c, which must be the only one.
double bond_from_cubic(double a, double b, double c);

}  // namespace pottsnuc
