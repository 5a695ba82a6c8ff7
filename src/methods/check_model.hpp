// The checks of a point's model that are the same for all methods. They throw InputError, with the
// reason and the remedy.
#pragma once

#include "methods/method.hpp"

namespace pottsnuc {

/// Checks that the geometry, the sides, the layout, the field and the start fit together.
void check_model(const RunSettings& settings);

/// Checks the model against Method::supports().
void check_support(const Method& method, const RunSettings& settings);

}  // namespace pottsnuc
