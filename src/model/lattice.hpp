#pragma once

#include <cstdint>

#include "pottsnuc/model/parameters.hpp"

namespace pottsnuc {

/// States count from 0 in the code and from 1 wherever a user sees them.
using State = std::uint8_t;

inline constexpr State kFieldState = 1;
inline constexpr int kMaxStates = 255;
inline constexpr int kMinSize = 3;
inline constexpr int kMaxSize = 32768;
inline constexpr double kMinTemperature = 1e-3;
inline constexpr double kMaxTemperature = 1e6;
inline constexpr double kMaxField = 1e6;

inline std::int64_t site_count(const Parameters& model) {
  return std::int64_t{model.size} * model.size;
}

/// The metastable state that fills the lattice at sweep 0.
inline State initial_state(const Parameters& model) { return model.field < 0 ? kFieldState : 0; }

}  // namespace pottsnuc
