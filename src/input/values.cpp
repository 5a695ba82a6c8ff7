#include "input/values.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "campaign/limits.hpp"
#include "input/decimal.hpp"
#include "input/encoding.hpp"
#include "input/refuse.hpp"

namespace pottsnuc::input {
namespace {

Decimal read_one(std::string_view text) {
  if (text.find_first_of(",:") != std::string_view::npos)
    refuse("{} is a list, but one value is needed; use a [[scan]] for each", in_quotes(text));
  return Decimal::parse(plain(text));
}

template <class Integer>
Integer whole(const Decimal& number, Integer low, Integer high) {
  const auto value = number.in_units(0);
  if (!value || *value < low || *value > high)
    refuse("{} is not a whole number from {} to {}", number.text(), low, high);
  return static_cast<Integer>(*value);
}

bool means_automatic(std::string_view text) {
  const std::string word = plain(text);
  return word == "auto" || word == "automatic" || word == "none";
}

}  // namespace

std::vector<std::int64_t> read_counts(std::string_view text, std::int64_t low, std::int64_t high) {
  std::vector<std::int64_t> values;
  for (const Decimal& number : parse_numbers(text)) values.push_back(whole(number, low, high));
  return values;
}

std::int64_t read_count(std::string_view text, std::int64_t low, std::int64_t high) {
  return whole(read_one(text), low, high);
}

std::int64_t read_count_or_auto(std::string_view text, std::int64_t high) {
  return means_automatic(text) ? 0 : read_count(text, 1, high);
}

std::vector<std::int64_t> read_interfaces(std::string_view text) {
  if (text.empty() || means_automatic(text)) return {};
  auto values = read_counts(text, 1, std::int64_t{kMaxSize} * kMaxSize);
  const auto fall = std::adjacent_find(values.begin(), values.end(), std::greater_equal{});
  if (fall != values.end()) refuse("interfaces must rise, but {} follows {}", fall[1], fall[0]);
  return values;
}

std::vector<double> read_reals(std::string_view text, double low, double high) {
  std::vector<double> values;
  for (const Decimal& number : parse_numbers(text)) {
    values.push_back(number.real());
    if (values.back() < low || values.back() > high)
      refuse("{} is not between {} and {}", number.text(), low, high);
  }
  return values;
}

std::vector<double> read_inverse_fields(std::string_view text) {
  constexpr double kLargest = 1e300;
  std::vector<double> values = read_reals(text, -kLargest, kLargest);
  for (double& value : values) {
    if (std::abs(value) < 1 / kMaxField) {
      refuse("1/h = {} gives a field beyond the limit of {}; leave that value out", value,
             kMaxField);
    }
    value = 1 / value;
  }
  return values;
}

double read_threshold(std::string_view text) {
  const double value = read_one(text).real();
  if (value < 0 || value >= 1)
    refuse("{} is not a share of the sites; use at least 0 and less than 1", value);
  return value;
}

double read_precision(std::string_view text) {
  constexpr double kFinest = 1e-4;  // 1e8 waiting times
  const std::string word = plain(text);
  if (word == "none") return 0;
  const bool percent = word.ends_with('%');
  const Decimal number = read_one(percent ? word.substr(0, word.size() - 1) : word);
  const int exponent = number.exponent();
  const double value =
      percent ? Decimal(number.in_units(exponent).value_or(0), exponent - 2).real() : number.real();
  if (!percent && value >= 1 && value < 100)
    refuse("{0} would be an error of {0} times the mean; for per cent write {0}%", number.text());
  if (value < kFinest || value >= 1)
    refuse("{} is not from 0.01% to below 100%; write it like 3% or 0.03", in_quotes(text));
  return value;
}

Seed read_seed(std::string_view text) {
  return Seed{whole(read_one(text), std::uint64_t{0}, std::numeric_limits<std::uint64_t>::max())};
}

std::string read_comment(std::string_view text) {
  std::string comment = to_utf8(text);
  if (comment.size() > kMaxCommentBytes)
    refuse("it has {} bytes, and the limit is {}", comment.size(), kMaxCommentBytes);
  if (comment.find('\0') != std::string::npos) refuse("HDF5 cannot store its NUL character");
  return comment;
}

std::size_t read_choice(std::string_view text, std::span<const std::string_view> names) {
  const auto letters = [](std::string_view word) {
    std::string result = spelled_with('-', word);
    std::erase(result, '-');
    return result;
  };
  const std::string wanted = letters(text);
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (letters(names[index]) == wanted) return index;
  }
  refuse("{} is not one of {}; the nearest is {}", in_quotes(text), fmt::join(names, ", "),
         nearest(wanted, names));
}

}  // namespace pottsnuc::input
