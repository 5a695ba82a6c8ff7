#include "input/duration.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <string>
#include <vector>

#include "input/numbers.hpp"
#include "input/text.hpp"
#include "points/refuse.hpp"

namespace pottsnuc {
namespace {

constexpr double kMinute = 60;
constexpr double kHour = 60 * kMinute;
constexpr double kDay = 24 * kHour;
constexpr double kLongest = 36'500 * kDay;
constexpr double kShortest = 1e-3;
constexpr double kInvalid = std::numeric_limits<double>::quiet_NaN();

struct Unit {
  std::string_view names;
  double seconds;
};

constexpr std::array<Unit, 5> kUnits{{{"d day days", kDay},
                                      {"h hr hour hours", kHour},
                                      {"m min minute minutes", kMinute},
                                      {"s sec second seconds", 1},
                                      {"ms", 1e-3}}};

// A part that cannot be read is NaN, and makes the whole sum NaN.
double amount(std::string_view text) {
  if (text.find_first_not_of("0123456789.") != std::string_view::npos) return kInvalid;
  try {
    return input::parse_number(text);
  } catch (const InputError&) {
    return kInvalid;
  }
}

double unit_seconds(std::string_view name) {
  for (const Unit& unit : kUnits) {
    const auto names = input::split(unit.names, ' ');
    if (std::find(names.begin(), names.end(), name) != names.end()) return unit.seconds;
  }
  return kInvalid;
}

/// Reads `90s`, `1h30m` or `2 days`. Larger units must come first.
double with_units(std::string_view text) {
  const auto take = [&](std::string_view letters) {
    const std::string_view part = text.substr(0, text.find_first_not_of(letters));
    text.remove_prefix(part.size());
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    return part;
  };
  double seconds = 0;
  for (double previous = kLongest; !text.empty();) {
    const double count = amount(take("0123456789."));
    const double unit = unit_seconds(take("abcdefghijklmnopqrstuvwxyz"));
    if (!(unit < previous)) return kInvalid;
    seconds += count * unit;
    previous = unit;
  }
  return seconds;
}

/// Reads SLURM's forms: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
double slurm_form(std::string_view text) {
  const std::size_t dash = text.find('-');
  const bool has_days = dash != std::string_view::npos;
  const auto parts = input::split(has_days ? text.substr(dash + 1) : text, ':');
  if (parts.size() > 3) return kInvalid;
  double seconds = has_days ? amount(text.substr(0, dash)) * kDay : 0;
  double unit = has_days || parts.size() == 3 ? kHour : kMinute;
  for (const std::string_view part : parts) {
    seconds += amount(part) * unit;
    unit /= 60;
  }
  return seconds;
}

}  // namespace

double parse_duration(std::string_view text, std::string_view option) {
  const std::string typed = input::normalized(text);
  const bool has_unit = !typed.empty() && typed.back() >= 'a' && typed.back() <= 'z';
  const double seconds = has_unit ? with_units(typed) : slurm_form(typed);
  if (!(seconds >= kShortest && seconds <= kLongest)) {
    refuse(
        "{}: {} is not a duration between 1 ms and 100 years; write it like 90s, 10m, 1h30m, "
        "02:00:00 or 1-12:00:00 (a bare number is minutes)",
        option, input::in_quotes(text));
  }
  return seconds;
}

}  // namespace pottsnuc
