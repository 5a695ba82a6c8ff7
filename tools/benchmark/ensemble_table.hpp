#pragma once

#include <string_view>

namespace pottsnuc {

/// Prints the ensemble's gain in cost × variance over the better of direct runs and forward flux,
/// at the points of the rows whose names begin with `prefix`.
void print_ensemble_gains(std::string_view prefix);

/// Prints the multispin kernel's updates a nanosecond, and the ensemble's speed on other lattices.
void print_multispin_speeds();

}  // namespace pottsnuc
