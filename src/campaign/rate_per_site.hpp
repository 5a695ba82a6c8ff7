// The rate per site, which has one definition for all methods.
#pragma once

#include "points/estimate.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {

/// Turns the `wait` that a method gave into the steady decay rate per free site, or withholds that
/// rate. A method that measures time sets or withholds kWait, and leaves kRate to this function.
void add_rate_per_site(const RunSettings& settings, Estimate& found);

}  // namespace pottsnuc
