#include "model/ball.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace pottsnuc {
namespace {

using Vector = std::array<double, 3>;

double squared_length(const Vector& v) { return v[0] * v[0] + v[1] * v[1] + v[2] * v[2]; }

/// The area or the volume that belongs to one site.
double site_volume(const LatticeType& type) {
  const auto& [a, b, c] = type.axes;
  return std::abs(a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) +
                  a[2] * (b[0] * c[1] - b[1] * c[0]));
}

}  // namespace

void plant_ball(const Parameters& model, double sites, State state, std::span<State> lattice) {
  const LatticeType& type = lattice_type(model);
  const bool is_flat = type.dimensions == 2;
  const double unit_ball = std::numbers::pi * (is_flat ? 1 : 4.0 / 3);
  const double radius = width_of(model, sites * site_volume(type) / unit_ball);
  // Off the axes of symmetry, the sites enter a widening droplet one at a time.
  const Vector offset{is_flat ? 0 : 0.11, 0.21, 0.37};
  const Coordinates extent = extent_of(model);
  Coordinates first{};
  Coordinates end{};
  for (std::size_t axis = 0; axis < extent.size(); ++axis) {
    const int reach = static_cast<int>(2 * radius) + 2;
    first[axis] = std::max(extent[axis] / 2 - reach, 0);
    end[axis] = std::min(extent[axis] / 2 + reach, extent[axis]);
  }
  for (Coordinates at = first; at[0] < end[0]; ++at[0]) {
    for (at[1] = first[1]; at[1] < end[1]; ++at[1]) {
      for (at[2] = first[2]; at[2] < end[2]; ++at[2]) {
        Vector place{};
        for (std::size_t axis = 0; axis < extent.size(); ++axis) {
          const int from_middle = at[axis] - extent[axis] / 2;
          const double steps = from_middle + offset[axis];
          for (std::size_t k = 0; k < place.size(); ++k) place[k] += steps * type.axes[axis][k];
        }
        if (squared_length(place) > radius * radius) continue;
        lattice[(std::int64_t{at[0]} * extent[1] + at[1]) * extent[2] + at[2]] = state;
      }
    }
  }
}

double relative_side(const Parameters& model) {
  const LatticeType& type = lattice_type(model);
  const auto used = std::span(type.axes).last(type.dimensions);
  const double shortest = std::sqrt(squared_length(std::ranges::min(used, {}, squared_length)));
  return width_of(model, site_volume(type)) / shortest;
}

}  // namespace pottsnuc
