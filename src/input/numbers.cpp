#include "input/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "input/text.hpp"
#include "points/limits.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {
namespace {

/// The number of values in start:stop:step, which is 0 if the step does not lead toward stop.
long long range_length(long long start, long long stop, long long step) {
  if (step == 0 || (stop != start && (stop < start) != (step < 0))) return 0;
  return (stop - start) / step + 1;
}

void append_range(std::string_view text, std::vector<std::string>& items) {
  const auto parts = split(text, ':');
  if (parts.size() != 3) refuse("{} is not a range; write start:stop:step", in_quotes(text));
  // The range is counted in units of its last decimal place, where nothing is rounded.
  std::array<long long, 3> units{};
  int places = -1;
  for (bool whole = false; !whole;) {
    whole = true;
    const long double scale = std::pow(10.0L, ++places);
    for (std::size_t part = 0; part < units.size(); ++part) {
      const long double scaled = parse_number<long double>(parts[part]) * scale;
      if (!(std::abs(scaled) <= 1e18L))
        refuse("the range {} needs more than 18 digits; use a larger step", in_quotes(text));
      units.at(part) = std::llround(scaled);
      whole &= std::abs(scaled - std::round(scaled)) <=
               4 * std::numeric_limits<long double>::epsilon() * std::abs(scaled);
    }
  }
  const auto [start, stop, step] = units;
  if (step == 0) refuse("the range {} has a zero step; write start:stop:step", in_quotes(text));
  const long long length = range_length(start, stop, step);
  if (length <= 1 && range_length(start, /*stop=*/step, /*step=*/stop) > 1) {
    refuse("the range {} looks like start:step:stop, but the step comes last; write {}:{}:{}",
           in_quotes(text), parts[0], parts[2], parts[1]);
  }
  if (length == 0)
    refuse("the step of the range {} leads away from its end; change its sign", in_quotes(text));
  if (length + std::ssize(items) > kMaxPoints) {
    refuse("the range {} has {} values, and the limit for a list is {}; use a larger step",
           in_quotes(text), length, kMaxPoints);
  }
  for (long long index = 0; index < length; ++index)
    items.push_back(fmt::format("{}e{}", start + index * step, -places));
}

}  // namespace

template <class Real>
Real parse_number(std::string_view text) {
  if (text.empty()) refuse("a number is missing");
  const char* const end = text.data() + text.size();
  Real value = 0;
  const auto [stop, error] = std::from_chars(text.data() + (text[0] == '+' ? 1 : 0), end, value);
  if (error == std::errc::invalid_argument || stop != end) {
    refuse("{} is not a number; write it like 31, -0.25 or 1e6, with commas between values",
           in_quotes(text));
  }
  if (!std::isfinite(value)) refuse("{} is not a finite number", in_quotes(text));
  if (error != std::errc() || (value != 0 && !std::isnormal(value)))
    refuse("{} is too large or too small for a floating-point number", in_quotes(text));
  return value == 0 ? 0 : value;  // -0 would be another point than 0
}
template double parse_number(std::string_view);
template long double parse_number(std::string_view);

std::vector<std::string> list_items(std::string_view text) {
  if (std::ranges::count(text, ',') >= kMaxPoints)
    refuse("the list is too long; the limit is {} values", kMaxPoints);
  std::string list = normalized(text);
  if (list.starts_with('[') && list.ends_with(']')) list = list.substr(1, list.size() - 2);
  std::vector<std::string> items;
  for (const std::string_view item : split(list, ',')) {
    if (!items.empty() && item.size() > 1 && item[0] == '0' && is_digit(item[1]))
      refuse("{} starts with a zero", in_quotes(item));
    if (item.find(':') == std::string_view::npos) {
      items.emplace_back(item);
    } else {
      append_range(item, items);
    }
  }
  return items;
}

}  // namespace pottsnuc::input
