#include "methods/growth/growth_law.hpp"

#include <cmath>
#include <limits>

namespace pottsnuc::growth {

GrowthLaw fit_growth_law(std::span<const Sample> samples) {
  constexpr std::size_t kFewestSamples = 5;
  constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
  if (samples.size() < kFewestSamples) return {kNan, kNan};

  // A straight line through dr/dt against 1/r. The noise of a front averages out along it and
  // over time, so a step weighs r dt.
  double weights = 0;
  double x_sum = 0;
  double y_sum = 0;
  double xx_sum = 0;
  double xy_sum = 0;
  for (std::size_t step = 1; step < samples.size(); ++step) {
    const double before = std::sqrt(static_cast<double>(samples[step - 1].area));
    const double after = std::sqrt(static_cast<double>(samples[step].area));
    const auto sweeps = static_cast<double>(samples[step].sweep - samples[step - 1].sweep);
    const double x = 2 / (before + after);
    const double y = (after - before) / sweeps;
    const double weight = sweeps / x;
    weights += weight;
    x_sum += weight * x;
    y_sum += weight * y;
    xx_sum += weight * x * x;
    xy_sum += weight * x * y;
  }
  const double slope = (weights * xy_sum - x_sum * y_sum) / (weights * xx_sum - x_sum * x_sum);
  const double speed = (y_sum - slope * x_sum) / weights;
  if (!std::isfinite(speed) || speed <= 0) return {kNan, kNan};
  return {speed, -slope / speed};
}

}  // namespace pottsnuc::growth
