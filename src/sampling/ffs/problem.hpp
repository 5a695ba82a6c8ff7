#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "sampling/settings.hpp"

namespace pottsnuc::ffs {

/// A value of the order parameter. Every decayed lattice has the level Problem::decayed.
using Level = std::int64_t;

/// A point that forward flux sampling cannot treat as it was asked to.
class SamplingError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What follows from a point's settings alone, and so is common to all its estimates.
struct Problem {
  explicit Problem(const RunSettings& settings);

  /// A model of the time of one sweep, in nominal nanoseconds. Effort is shared out by this and
  /// not by a clock, which would make results depend on the machine.
  [[nodiscard]] double sweep_cost(Level level) const;
  /// The same for loading a lattice.
  [[nodiscard]] double load_cost() const;

  [[nodiscard]] SamplingError error(const std::string& what) const;

  Parameters model;
  FfsSettings asked;
  Level decayed;                   ///< spins outside the initial state at the threshold
  double background;               ///< about how many there are in the metastable state
  std::int64_t spin_life;          ///< about how many sweeps a lone flipped spin lasts
  OrderParameter order_parameter;  ///< never automatic
};

}  // namespace pottsnuc::ffs
