#include "input/separators.hpp"

#include <algorithm>
#include <charconv>

#include "input/text.hpp"

namespace pottsnuc::input {
namespace {

std::optional<long long> integer_in(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  long long value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

/// Whether "before,after" is more likely one decimal number than a list of two. In a list, the
/// second value is usually of similar size or has the opposite sign. The digits after a decimal
/// comma are often 0, 5, 25 or 75.
bool is_one_number(std::string_view before, std::string_view after) {
  const auto whole = integer_in(before);
  const auto part = integer_in(after);
  if (!whole || !part || !is_digit(after.front()) || *whole == -*part) return false;
  return *whole <= 0 || *part == 0 || *part == 5 || *part == 25 || *part == 75 ||
         (*part - 1) / 3 >= *whole;
}

}  // namespace

std::optional<std::string> with_decimal_points(std::string_view list) {
  const std::string text = normalized(list);
  const auto items = split(text, ',');
  if (items.size() % 2 != 0 || text.find(' ') != std::string::npos) return std::nullopt;
  std::string meant;
  for (std::size_t item = 0; item < items.size(); item += 2) {
    if (!is_one_number(items[item], items[item + 1])) return std::nullopt;
    meant.append(item == 0 ? "" : ",").append(items[item]).append(".").append(items[item + 1]);
  }
  return meant;
}

std::optional<std::string> without_thousands_point(std::string_view count) {
  std::string text = normalized(count);
  if (!text.ends_with(".000") || text.starts_with('0') ||
      !std::all_of(text.begin(), text.end() - 4, is_digit)) {
    return std::nullopt;
  }
  return text.erase(text.size() - 4, 1);
}

bool has_comma_in_number(std::string_view text) {
  for (std::size_t at = 1; at + 1 < text.size(); ++at) {
    if (text[at] == ',' && is_digit(text[at - 1]) && is_digit(text[at + 1])) return true;
  }
  return false;
}

bool mixes_commas(std::string_view list) {
  if (list.find('.') != std::string_view::npos || !has_comma_in_number(list)) return false;
  bool spaced = false;
  int in_a_row = 0;
  for (std::size_t at = 0; at + 1 < list.size(); ++at) {
    if (list[at] != ',') continue;
    in_a_row = is_digit(list[at + 1]) ? in_a_row + 1 : 0;
    if (in_a_row > 1) return false;  // no number has two decimal commas
    spaced = spaced || list[at + 1] == ' ' || list[at + 1] == '\n';
  }
  return spaced;
}

}  // namespace pottsnuc::input
