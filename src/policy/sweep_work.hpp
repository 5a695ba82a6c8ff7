#pragma once

#include "sampling/settings.hpp"

namespace pottsnuc {

/// About how many sites of the ordered metastable state are outside the initial state.
double lone_spins(const Parameters& model);

/// The time of one sweep of a direct run that waits in the metastable state, in nominal
/// nanoseconds: a fit to times measured on a 2.5 GHz core, which is the same on every machine.
double waiting_sweep_work(const RunSettings& settings);

}  // namespace pottsnuc
