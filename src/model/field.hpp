// The field of each sweep.
#pragma once

#include <cstdint>

#include "pottsnuc/model/parameters.hpp"

namespace pottsnuc {

inline bool field_varies(const Parameters& model) { return model.waveform != Waveform::constant; }

inline bool field_is_periodic(const Parameters& model) {
  return model.waveform == Waveform::square || model.waveform == Waveform::sine;
}

/// The field during this sweep as a share of its amplitude. Sweeps count from 1.
double field_share(const Parameters& model, std::int64_t sweep);

inline double field_at(const Parameters& model, std::int64_t sweep) {
  return model.field * field_share(model, sweep);
}

}  // namespace pottsnuc
