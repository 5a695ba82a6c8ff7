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

/// A list goes on to a value of like size, or to the other sign; decimals are often quarters.
bool is_one_number(std::string_view before, std::string_view after) {
  const auto whole = integer_in(before);
  const auto part = integer_in(after);
  if (!whole || !part || !is_digit(after.front()) || *whole == -*part) return false;
  return *whole <= 0 || *part == 0 || *part == 5 || *part == 25 || *part == 75 ||
         (*part - 1) / 3 >= *whole;
}

}  // namespace

std::optional<std::string> with_decimal_points(std::string_view list) {
  const std::string text = plain(list);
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
  std::string text = plain(count);
  if (!text.ends_with(".000") || !std::all_of(text.begin(), text.end() - 4, is_digit)) {
    return std::nullopt;
  }
  return text.erase(text.size() - 4, 1);
}

}  // namespace pottsnuc::input
