#include "model/field.hpp"

#include <algorithm>
#include <array>
#include <numbers>

namespace pottsnuc {
namespace {

/// sin(π·n/d) for 0 <= n <= 2d. Like portable_exp(), it is the same on every CPU. The angle is
/// reduced in whole numbers, so the two halves of a period are exact opposites.
double sine_of_fraction(std::int64_t n, std::int64_t d) {
  static constexpr auto kTerms = [] {
    std::array<double, 11> terms{1};
    for (int k = 1; k < 11; ++k) terms[k] = -terms[k - 1] / (2 * k * (2 * k + 1));
    return terms;
  }();
  const std::int64_t in_half = n > d ? n - d : n;
  const double x = std::numbers::pi * static_cast<double>(std::min(in_half, d - in_half)) /
                   static_cast<double>(d);
  double sum = 0;
  for (auto term = kTerms.rbegin(); term != kTerms.rend(); ++term) sum = sum * (x * x) + *term;
  return std::min(x * sum, 1.0) * (n > d ? -1 : 1);
}

}  // namespace

double field_share(const Parameters& model, std::int64_t sweep) {
  if (!field_varies(model)) return 1;
  const std::int64_t period = model.period;
  if (model.waveform == Waveform::ramp) {
    return std::min(static_cast<double>(sweep) / static_cast<double>(period), 1.0);
  }
  const std::int64_t phase = (sweep - 1) % period;
  if (model.waveform == Waveform::square) return 2 * phase < period ? 1 : -1;
  return sine_of_fraction(2 * phase + 1, period);
}

}  // namespace pottsnuc
