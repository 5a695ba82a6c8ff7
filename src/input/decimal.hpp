#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pottsnuc::input {

/// A number exactly as typed, digits × 10^exponent, so that ranges gather no rounding errors and
/// counts keep all 64 bits.
class Decimal {
 public:
  using Digits = __int128_t;

  Decimal(Digits digits, int exponent);
  /// Reads `-.2`, `1e6` or `1_000` from normalized() text. Throws InputError.
  static Decimal parse(std::string_view text);

  /// The nearest double.
  [[nodiscard]] double real() const;
  /// The value in units of 10^exponent, if that is a whole number of at most 36 digits.
  [[nodiscard]] std::optional<Digits> in_units(int exponent) const;
  [[nodiscard]] int exponent() const { return exponent_; }
  [[nodiscard]] std::string text() const;

 private:
  Digits digits_;
  int exponent_;
};

/// The values in a list such as `1,-1.25` or `0.1:0.3:0.1, 2`. Throws InputError.
std::vector<Decimal> parse_numbers(std::string_view text);

}  // namespace pottsnuc::input
