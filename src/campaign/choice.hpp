#pragma once

#include "campaign/point.hpp"
#include "sampling/probe_result.hpp"

namespace pottsnuc {

/// Whether 1/rate is ⟨t⟩ for the purposes of this point, though it leaves out the growth time.
bool rate_gives_time(const Point& point, double rate, double growth_time);

/// Forward flux where it gives ⟨t⟩ and takes less work; otherwise direct runs.
Method choose_method(const Point& point, const ProbeResult& probe);

}  // namespace pottsnuc
