#pragma once

#include <algorithm>
#include <cmath>

namespace pottsnuc::forecast {

/// The two parts of ⟨t⟩ on a lattice of some size.
struct DecayLaw {
  double size = 0;
  double wait = 0;    ///< for the first droplet
  double growth = 0;  ///< from there to the threshold

  [[nodiscard]] double mean() const { return wait + growth; }

  /// The wait falls with the area. Growth takes longer with the width, until droplets meet others
  /// and Avrami's law sets its time.
  [[nodiscard]] DecayLaw on(double larger) const {
    const double ratio = larger / size;
    const double avrami = std::cbrt(6 * std::log(2) * wait * growth * growth);
    return {larger, wait / (ratio * ratio), std::clamp(avrami, growth, growth * ratio)};
  }
};

}  // namespace pottsnuc::forecast
