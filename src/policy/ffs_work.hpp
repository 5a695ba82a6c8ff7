#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "sampling/settings.hpp"

namespace pottsnuc::ffs {

/// What an estimate has done so far. It is the same on every CPU, and whatever the pauses.
struct Tally {
  double loads = 0;
  double loaded_spins = 0;
  double sweeps = 0;
  double looks = 0;   ///< sweeps after which the lattice was examined
  double widths = 0;  ///< of the droplet, summed over the sweeps
  double searched_segments = 0;

  void add_load(std::int64_t spins) {
    ++loads;
    loaded_spins += static_cast<double>(spins);
  }
  /// `excess` is the number of spins beyond the background when these sweeps began.
  void add_sweeps(std::int64_t count, double excess) {
    constexpr double kFleeting = 2;  // so few are gone long before the next look
    sweeps += static_cast<double>(count);
    widths += static_cast<double>(count) * std::sqrt(std::max(excess - kFleeting, 0.0));
  }
  void add_search(std::int64_t segments) { searched_segments += static_cast<double>(segments); }

  void serialize(auto& archive) {
    archive(loads, loaded_spins, sweeps, looks, widths, searched_segments);
  }
};

/// The time that this work takes on a 2.5 GHz core, in nanoseconds, by a fit to measured times.
double nominal_time(const RunSettings& settings, const Tally& tally);

}  // namespace pottsnuc::ffs
