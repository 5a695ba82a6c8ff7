#pragma once

#include <cstdint>

namespace pottsnuc {

/// What one planted droplet gives.
struct GrowthEstimate {
  /// G: a large droplet's area grows as G t². NaN if this droplet could not be followed.
  double coefficient = 0;
  /// The critical width in the fitted GrowthLaw: the square root of the area at which curvature
  /// would stop the growth.
  double stall_width = 0;
  std::int64_t first_area = 0;
  std::int64_t last_area = 0;
  std::int64_t erased = 0;  ///< sites of other droplets
  // Reasons to doubt the coefficient.
  bool small_lattice = false;
  bool crowded = false;

  bool operator==(const GrowthEstimate&) const = default;
  void serialize(auto& archive) {
    archive(coefficient, stall_width, first_area, last_area, erased, small_lattice, crowded);
  }
  void columns(auto&& column) {
    column("coefficient", coefficient);
    column("stall_width", stall_width);
    column("first_area", first_area);
    column("last_area", last_area);
    column("erased", erased);
    column("small_lattice", small_lattice);
    column("crowded", crowded);
  }
};

}  // namespace pottsnuc
