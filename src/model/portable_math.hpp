#pragma once

// exp and log, computed with IEEE additions, multiplications and divisions alone. The system's
// versions differ in the last bit between CPUs and library versions, and a stored run must continue
// in the same way on all of them.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace pottsnuc {

/// Saturates at exp(±700), so that sums of weights stay finite and positive.
inline double portable_exp(double x) {
  constexpr double kLn2High = 0x1.62e42feep-1;  // has few enough bits that its multiples are exact
  constexpr double kLn2Low = 0x1.a39ef35793c76p-33;
  x = std::clamp(x, -700.0, 700.0);
  const double doublings = std::round(x * std::numbers::log2e);
  const double rest = (x - doublings * kLn2High) - doublings * kLn2Low;
  double series = 1;
  for (int k = 14; k > 0; --k) series = 1 + series * rest / k;
  return std::ldexp(series, static_cast<int>(doublings));
}

/// The same for |x| <= 700, in a fifth of the time, for a field that changes in every sweep. Its
/// last bits differ, and the streams of stored runs depend on those of portable_exp().
inline double quick_exp(double x) {
  static constexpr auto kTerms = [] {
    std::array<double, 14> terms{1};
    for (int k = 1; k < 14; ++k) terms[k] = terms[k - 1] / k;
    return terms;
  }();
  const auto doublings = static_cast<std::int64_t>(x * std::numbers::log2e + (x < 0 ? -0.5 : 0.5));
  const auto whole = static_cast<double>(doublings);
  const double rest = (x - whole * 0x1.62e42feep-1) - whole * 0x1.a39ef35793c76p-33;
  double sum = 0;
  for (int k = 12; k >= 0; k -= 2) sum = sum * (rest * rest) + (kTerms[k] + kTerms[k + 1] * rest);
  return sum * std::bit_cast<double>((doublings + 1023) << 52);
}

/// The coefficients 2 / (2k + 1) of the series in log_ratio(), split in two to shorten the chain of
/// dependent operations.
inline constexpr std::array kLogEvenTerms{2.0 / 3, 2.0 / 7, 2.0 / 11, 2.0 / 15, 2.0 / 19};
inline constexpr std::array kLogOddTerms{2.0 / 5, 2.0 / 9, 2.0 / 13, 2.0 / 17, 2.0 / 21};

/// log((1 + s) / (1 - s)) for |s| < 0.172.
inline double log_ratio(double s) {
  const double z = s * s;
  const double zz = z * z;
  const auto sum = [zz](const std::array<double, 5>& terms) {
    return terms[0] + zz * (terms[1] + zz * (terms[2] + zz * (terms[3] + zz * terms[4])));
  };
  return s * (2 + (z * sum(kLogEvenTerms) + zz * sum(kLogOddTerms)));
}

/// The argument must be positive, finite and not subnormal.
inline double portable_log(double x) {
  const auto bits = std::bit_cast<std::int64_t>(x);
  const std::int64_t exponent = (bits - std::bit_cast<std::int64_t>(std::numbers::sqrt2 / 2)) >> 52;
  const auto mantissa = std::bit_cast<double>(bits - (exponent << 52));
  return static_cast<double>(exponent) * std::numbers::ln2 +
         log_ratio((mantissa - 1) / (mantissa + 1));
}

}  // namespace pottsnuc
