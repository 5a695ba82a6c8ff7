#pragma once

#include "methods/forecast.hpp"

namespace pottsnuc {

enum class DecayMethod : std::uint8_t { direct, ffs, cheaper };

/// The forecast for direct runs, for forward flux, or for the cheaper of the two. They share it
/// because each uses trials of the other: a wait that is too long for direct trial runs is measured
/// by forward flux.
Forecast forecast_decay(const Point& point, DecayMethod method, double seconds);

}  // namespace pottsnuc
