#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "model/lattice_type.hpp"
#include "pottsnuc/model/parameters.hpp"

namespace pottsnuc {

/// States count from 0 in the code and from 1 wherever a user sees them.
using State = std::uint8_t;

inline constexpr State kFieldState = 1;
inline constexpr int kMaxStates = 255;
/// The shortest side of a lattice that wraps around. With open boundaries it is kMinOpenSize.
inline constexpr int kMinSize = 3;
inline constexpr int kMinOpenSize = 2;
inline constexpr int kMaxSize = 32768;
inline constexpr std::int64_t kMaxSites = std::int64_t{kMaxSize} * kMaxSize;
inline constexpr double kMinTemperature = 1e-3;
inline constexpr double kMaxTemperature = 1e6;
inline constexpr double kMaxField = 1e6;

/// The sides of a lattice, in the order of a NumPy shape.
using Sides = std::vector<int>;

/// Such as "6x20x20".
std::string sides_text(std::span<const int> sides, std::string_view separator = "x");
Sides sides_of(const Parameters& model);
/// The model with these sides. One number gives equal sides.
Parameters with_sides(Parameters model, std::span<const int> sides);
inline Parameters with_size(const Parameters& model, int size) {
  return with_sides(model, {&size, 1});
}
inline bool has_equal_sides(const Parameters& model) { return model.sides[0] == 0; }
/// What the option `size` would be: one number if the sides are equal, and otherwise all of them.
std::string size_text(const Parameters& model);

/// The numbers of layers, rows and columns.
Coordinates extent_of(const Parameters& model);

inline std::int64_t site_count(const Parameters& model) {
  const auto [layers, rows, columns] = extent_of(model);
  return std::int64_t{layers} * rows * columns;
}

/// Whether this is the L × L square lattice, which alone has helical boundaries and kernels of its
/// own.
inline bool is_regular_square(const Parameters& model) {
  return model.geometry == LatticeKind::square && has_equal_sides(model) && model.size >= kMinSize;
}

/// The side of a square or cube with this many sites, and the reverse.
double width_of(const Parameters& model, double sites);
inline double sites_in(const Parameters& model, double width) {
  return width * width * (lattice_type(model).dimensions == 3 ? width : 1);
}

/// The metastable state that fills the lattice at sweep 0.
inline State initial_state(const Parameters& model) { return model.field < 0 ? kFieldState : 0; }

}  // namespace pottsnuc
