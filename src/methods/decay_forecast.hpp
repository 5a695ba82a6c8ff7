#pragma once

#include "methods/forecast.hpp"

namespace pottsnuc {

enum class DecayMethod : std::uint8_t { direct, ffs, cheaper };

/// The forecast for direct runs, for forward flux, or for the cheaper of the two. They share it
/// because each uses trials of the other: a wait that is too long for direct trial runs is measured
/// by forward flux.
Forecast forecast_decay(const Point& point, DecayMethod method, double seconds);

/// Whether the point asks for nothing that only direct runs give, so that a chooser could serve it.
inline bool another_method_may_serve(const Point& point) {
  return point.chooser.empty() && point.settings.has_metastable_phase() &&
         point.settings.until == Until::nucleation && point.traces == 0 && point.snapshots == 0;
}

/// Whether a lattice of half the size would still have room for a typical critical droplet.
inline bool can_be_halved(const RunSettings& settings) {
  constexpr int kSmallestUsefulSize = 24;
  return settings.model.size >= 2 * kSmallestUsefulSize && settings.layout.lattice.empty() &&
         settings.layout.pinned.empty() && settings.has_metastable_phase();
}

inline constexpr std::string_view kSmallerLatticeHint =
    "if you need only the rate per site, a smaller lattice may give it much sooner. Growth is a "
    "smaller part of the time there, so forward flux can be used.";

}  // namespace pottsnuc
