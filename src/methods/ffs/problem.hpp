#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>

#include "methods/ffs/configuration.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc::ffs {

/// A point that forward flux sampling cannot treat as it was asked to.
class SamplingError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What follows from a point's settings alone, and so is common to all its estimates.
struct Problem {
  explicit Problem(const RunSettings& settings);

  /// A model of the time of one sweep, in nominal nanoseconds. Effort is shared out by this and
  /// not by a clock, which would make results depend on the machine. So it is part of stored
  /// results, and must stay as it is when the kernels get faster.
  [[nodiscard]] double sweep_cost(Level level) const;
  /// The same for loading a lattice.
  [[nodiscard]] double load_cost() const;

  [[nodiscard]] SamplingError error(const std::string& what) const;

  Parameters model;
  FfsSettings asked;
  Start start;
  Level decayed;                       ///< spins outside the metastable phase at the threshold
  double background;                   ///< about how many there are in an ordered one
  std::int64_t spin_life;              ///< about how many sweeps a lone one lasts
  OrderParameter order_parameter;      ///< never automatic
  std::optional<State> droplet_state;  ///< the stable state, if there is only one
};

}  // namespace pottsnuc::ffs
