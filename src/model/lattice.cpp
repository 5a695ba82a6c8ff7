#include "model/lattice.hpp"

#include <algorithm>
#include <cmath>

#include "model/portable_math.hpp"

namespace pottsnuc {

std::string sides_text(std::span<const int> sides, std::string_view separator) {
  std::string text;
  for (const int side : sides) {
    if (!text.empty()) text += separator;
    text += std::to_string(side);
  }
  return text;
}

Sides sides_of(const Parameters& model) {
  const Coordinates extent = extent_of(model);
  return {extent.end() - lattice_type(model).dimensions, extent.end()};
}

Parameters with_sides(Parameters model, std::span<const int> sides) {
  const auto [shortest, longest] = std::ranges::minmax(sides);
  model.size = shortest;
  model.sides = {};
  if (longest > shortest) std::ranges::copy(sides, model.sides.begin());
  return model;
}

std::string size_text(const Parameters& model) {
  return has_equal_sides(model) ? std::to_string(model.size) : sides_text(sides_of(model));
}

Coordinates extent_of(const Parameters& model) {
  const bool is_flat = lattice_type(model).dimensions == 2;
  if (has_equal_sides(model)) return {is_flat ? 1 : model.size, model.size, model.size};
  return is_flat ? Coordinates{1, model.sides[0], model.sides[1]} : model.sides;
}

double width_of(const Parameters& model, double sites) {
  if (lattice_type(model).dimensions == 2) return std::sqrt(sites);
  return sites > 0 ? portable_exp(portable_log(sites) / 3) : 0;
}

}  // namespace pottsnuc
