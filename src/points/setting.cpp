#include "points/setting.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace pottsnuc {
namespace {

std::string joined(const auto& items, std::string_view separator, const auto& to_text) {
  std::string text;
  for (const auto& item : items) {
    if (!text.empty()) text += separator;
    text += to_text(item);
  }
  return text;
}

/// The shortest text that reads back exactly. -0 and +0 are the same field, so both give "0".
std::string real_text(double real) {
  std::array<char, 32> text{};
  const bool whole = std::abs(real) < 1e15 && real == std::round(real);
  if (whole) return std::to_string(static_cast<std::int64_t>(real));
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), real).ptr};
}

std::string hash_text(const Grid& grid) {
  std::array<char, 16> text{};
  if (grid.empty()) return "";
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), grid.digest(), 16).ptr};
}

}  // namespace

Sides sides_in_value(const Value& value) {
  const std::string text = value_text(value) + 'x';
  Sides sides;
  for (const char* next = text.data(); next != text.data() + text.size(); ++next) {
    next = std::from_chars(next, text.data() + text.size(), sides.emplace_back()).ptr;
    if (*next != 'x' || sides.back() < kMinOpenSize || sides.back() > kMaxSize) return {};
  }
  return sides.size() <= 3 ? sides : Sides{};
}

bool Setting::accepts(const Value& value) const {
  const auto is_share = [&] { return 0 <= std::get<double>(value) && std::get<double>(value) < 1; };
  return std::visit(
      Overloaded{
          [&](const Count& count) {
            const auto number = std::get<std::int64_t>(value);
            return (count.low <= number && number <= count.high) || number == count.automatic;
          },
          [&](const Real& real) {
            const double number = std::get<double>(value);
            return std::isnan(number) ? real.may_be_unknown
                                      : real.low <= number && number <= real.high;
          },
          [&](const Reciprocal& real) {
            return std::abs(std::get<double>(value)) >= 1 / real.high;
          },
          [&](const Share&) { return is_share(); }, [&](const Precision&) { return is_share(); },
          [&](const Percentage&) { return is_share(); },
          [&](const SideLengths&) { return !sides_in_value(value).empty(); },
          [&](const Word& word) {
            return std::ranges::count(word.names, std::get<std::string>(value)) > 0;
          },
          [&](const RisingCounts& counts) {
            const auto& list = std::get<std::vector<std::int64_t>>(value);
            return list.empty() || (list.front() >= 1 && list.back() <= counts.high &&
                                    std::ranges::is_sorted(list, std::less_equal{}));
          },
          [](const auto&) { return true; }},
      domain);
}

std::string describe(const Domain& domain) {
  return std::visit(
      Overloaded{
          [](const Count& count) {
            return "a whole number from " + value_text(count.low) + " to " + value_text(count.high);
          },
          [](const Real& real) {
            return "between " + value_text(real.low) + " and " + value_text(real.high);
          },
          [](const Reciprocal& real) {
            return "at least " + value_text(1 / real.high) + " in magnitude";
          },
          [](const Word& word) { return "one of " + joined(word.names, ", ", std::identity{}); },
          [](const RisingCounts& counts) {
            return "a rising list of whole numbers from 1 to " + value_text(counts.high);
          },
          [](const SideLengths&) {
            return "a whole number from 2 to " + std::to_string(kMaxSize) +
                   ", or two or three of them such as 6x20x20";
          },
          [](const Flag&) { return std::string("yes or no"); },
          [](const SiteValues&) { return std::string("a value for each site"); },
          [](const auto&) { return std::string("at least 0 and less than 1"); }},
      domain);
}

std::string value_text(const Value& value) {
  const auto count_text = [](std::int64_t count) { return std::to_string(count); };
  return std::visit(Overloaded{count_text, [](double real) { return real_text(real); },
                               [](bool flag) { return std::string(flag ? "yes" : "no"); },
                               [](const std::string& word) { return word; },
                               [&](const std::vector<std::int64_t>& list) {
                                 return joined(list, " ", count_text);
                               },
                               [](const Grid& grid) { return hash_text(grid); }},
                    value);
}

}  // namespace pottsnuc
