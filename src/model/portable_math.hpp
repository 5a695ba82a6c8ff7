#pragma once

// exp and log from IEEE additions, products and quotients alone. Those of libm differ in the last
// bit between CPUs and versions, and a stored run must continue alike on all of them.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace pottsnuc {

/// Saturates at exp(±700), so that sums of weights stay finite and positive.
inline double portable_exp(double x) {
  constexpr double kLn2High = 0x1.62e42feep-1;  // short enough for exact multiples
  constexpr double kLn2Low = 0x1.a39ef35793c76p-33;
  x = std::clamp(x, -700.0, 700.0);
  const double doublings = std::round(x * std::numbers::log2e);
  const double rest = (x - doublings * kLn2High) - doublings * kLn2Low;
  double series = 1;
  for (int k = 14; k > 0; --k) series = 1 + series * rest / k;
  return std::ldexp(series, static_cast<int>(doublings));
}

/// log((1 + s) / (1 - s)) for |s| < 0.172.
[[gnu::always_inline]] inline double log_ratio(double s) {
  const double z = s * s;
  const double zz = z * z;
  const double even =
      2.0 / 3 + zz * (2.0 / 7 + zz * (2.0 / 11 + zz * (2.0 / 15 + zz * (2.0 / 19))));
  const double odd = 2.0 / 5 + zz * (2.0 / 9 + zz * (2.0 / 13 + zz * (2.0 / 17 + zz * (2.0 / 21))));
  return s * (2 + (z * even + zz * odd));
}

/// For positive normal x. Free of branches, so that loops over it become vector code.
[[gnu::always_inline]] inline double portable_log(double x) {
  const auto bits = std::bit_cast<std::int64_t>(x);
  const std::int64_t exponent = (bits - std::bit_cast<std::int64_t>(std::numbers::sqrt2 / 2)) >> 52;
  const auto mantissa = std::bit_cast<double>(bits - (exponent << 52));
  return static_cast<double>(exponent) * std::numbers::ln2 +
         log_ratio((mantissa - 1) / (mantissa + 1));
}

}  // namespace pottsnuc
