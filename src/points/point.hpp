#pragma once

#include <cstdint>
#include <string>

#include "model/rules.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {

/// One combination of settings, and how many runs to make of it.
struct Point {
  RunSettings settings;
  std::int64_t replicas = 100;
  double precision = 0;           ///< if set, `replicas` grows until stderr / mean is at most this
  std::int64_t max_replicas = 0;  ///< the limit of that growth; 0 leaves it to the program
  /// The method that the user asked for, if it is one that chooses among others, such as "fastest".
  /// settings.method has the same name until the choice is made.
  std::string chooser{};
  std::string label{};       ///< names the point's lattice for readers
  bool dropped = false;      ///< by `resume --drop`, so no more of it is run
  bool ising_units = false;  ///< tables also show its temperature and field in Ising units

  bool operator==(const Point&) const = default;
};

/// The most runs that the point can get.
std::int64_t most_replicas(const Point& point);

/// Whether the limit `higher` allows more than `lower`, where 0 is no limit.
inline bool limit_exceeds(std::int64_t higher, std::int64_t lower) {
  return lower != 0 && (higher == 0 || higher > lower);
}

/// kT/J and H/J of the Ising model E = −JΣss − HΣs that equals this Potts model with q = 2.
struct IsingUnits {
  /// kTc/J on the model's geometry.
  static double critical_temperature(const Parameters& model) { return 2 / critical_bond(model); }

  explicit IsingUnits(const Parameters& model)
      : temperature(model.temperature * critical_temperature(model)),
        field(model.field * temperature / 2) {}

  double temperature;
  double field;
};

}  // namespace pottsnuc
