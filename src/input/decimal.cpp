#include "input/decimal.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "input/text.hpp"
#include "points/limits.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {
namespace {

using Digits = Decimal::Digits;

constexpr Digits kTooManyDigits = Digits{1'000'000'000'000'000'000} * 1'000'000'000'000'000'000;
constexpr std::size_t kLongestNumber = 100;

Digits magnitude(Digits value) { return value < 0 ? -value : value; }

/// Removes a sign from the front of `text`.
int take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative ? -1 : 1;
}

[[noreturn]] void refuse_number(std::string_view text) {
  if (text.empty()) refuse("a number is missing");
  std::string_view word = text;
  take_sign(word);
  if (word == "nan" || word.starts_with("inf"))
    refuse("{} is not a finite number", in_quotes(text));
  refuse("{} is not a number; write it like 31, -0.25 or 1e6, with commas between values",
         in_quotes(text));
}

std::optional<int> read_exponent(std::string_view text) {
  const int sign = take_sign(text);
  std::uint16_t value = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc{} || stop != end) return std::nullopt;
  return sign * value;
}

/// The number of values in start:stop:step, which is 0 if the step does not lead toward stop.
Digits range_length(Digits start, Digits stop, Digits step) {
  if (step == 0 || (stop != start && (stop < start) != (step < 0))) return 0;
  return (stop - start) / step + 1;
}

void append_range(std::string_view text, std::vector<Decimal>& values) {
  const auto parts = split(text, ':');
  if (parts.size() != 3) refuse("{} is not a range; write start:stop:step", in_quotes(text));
  const Decimal first = Decimal::parse(parts[0]);
  const Decimal last = Decimal::parse(parts[1]);
  const Decimal stride = Decimal::parse(parts[2]);
  const int unit = std::min({first.exponent(), last.exponent(), stride.exponent()});
  const auto start = first.in_units(unit);
  const auto stop = last.in_units(unit);
  const auto step = stride.in_units(unit);
  if (!start || !stop || !step)
    refuse("the range {} needs more than 36 digits; use a larger step", in_quotes(text));
  if (*step == 0) refuse("the range {} has a zero step; write start:stop:step", in_quotes(text));

  const Digits length = range_length(*start, *stop, *step);
  if (length <= 1 && range_length(*start, /*stop=*/*step, /*step=*/*stop) > 1) {
    refuse("the range {} looks like start:step:stop, but the step comes last; write {}:{}:{}",
           in_quotes(text), parts[0], parts[2], parts[1]);
  }
  if (length == 0)
    refuse("the step of the range {} leads away from its end; change its sign", in_quotes(text));
  if (length + static_cast<Digits>(values.size()) > kMaxPoints) {
    refuse("the range {} has {} values, and the limit for a list is {}; use a larger step",
           in_quotes(text), length, kMaxPoints);
  }
  for (Digits index = 0; index < length; ++index) values.emplace_back(*start + index * *step, unit);
}

}  // namespace

Decimal::Decimal(Digits digits, int exponent)
    : digits_(digits), exponent_(digits == 0 ? 0 : exponent) {
  for (; digits_ != 0 && digits_ % 10 == 0; digits_ /= 10) ++exponent_;
}

Decimal Decimal::parse(std::string_view text) {
  std::string_view rest = text;
  const int sign = take_sign(rest);
  const std::size_t mark = rest.find('e');
  const auto exponent = mark == std::string_view::npos ? 0 : read_exponent(rest.substr(mark + 1));
  if (!exponent || text.size() > kLongestNumber) refuse_number(text);

  Digits digits = 0;
  int decimals = 0;
  bool has_digit = false;
  bool has_point = false;
  for (const char letter : rest.substr(0, mark)) {
    if (is_digit(letter)) {
      digits = digits * 10 + (letter - '0');
      if (digits >= kTooManyDigits) refuse("{} has more than 36 digits", in_quotes(text));
      decimals += has_point ? 1 : 0;
      has_digit = true;
    } else if (letter == '.' && !has_point) {
      has_point = true;
    } else if (letter != '_' || !has_digit) {
      refuse_number(text);
    }
  }
  if (!has_digit) refuse_number(text);
  const Decimal number(sign * digits, *exponent - decimals);
  if (digits != 0 && !std::isnormal(number.real()))
    refuse("{} is too large or too small for a floating-point number", in_quotes(text));
  return number;
}

double Decimal::real() const {
  // This form has no decimal point, so the locale plays no part.
  return std::strtod(fmt::format("{}e{}", digits_, exponent_).c_str(), nullptr);
}

std::optional<Digits> Decimal::in_units(int exponent) const {
  if (digits_ != 0 && exponent_ < exponent) return std::nullopt;
  Digits value = digits_;
  for (int place = exponent; place < exponent_; ++place) {
    value *= 10;
    if (magnitude(value) >= kTooManyDigits) return std::nullopt;
  }
  return value;
}

std::string Decimal::text() const {
  const auto whole = in_units(0);
  return whole ? fmt::format("{}", *whole) : fmt::to_string(real());
}

std::vector<Decimal> parse_numbers(std::string_view text) {
  if (std::count(text.begin(), text.end(), ',') > kMaxPoints)
    refuse("the list is too long; the limit is {} values", kMaxPoints);
  std::string list = normalized(text);
  if (list.starts_with('[') && list.ends_with(']')) list = list.substr(1, list.size() - 2);
  std::vector<Decimal> values;
  for (const std::string_view item : split(list, ',')) {
    if (!values.empty() && item.size() > 1 && item[0] == '0' && is_digit(item[1]))
      refuse("{} starts with a zero", in_quotes(item));
    if (item.find(':') == std::string_view::npos) {
      values.push_back(Decimal::parse(item));
    } else {
      append_range(item, values);
    }
  }
  return values;
}

}  // namespace pottsnuc::input
