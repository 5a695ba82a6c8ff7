#pragma once

#include "sampling/settings.hpp"

namespace pottsnuc::input {

/// Refuses, with the reason, a point from disorder that has no meaning or may never end.
void check_quench(const RunSettings& settings);

}  // namespace pottsnuc::input
