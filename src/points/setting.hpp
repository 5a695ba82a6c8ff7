#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "points/point.hpp"

namespace pottsnuc {

/// The value of any setting. An enumeration is held as its name.
using Value =
    std::variant<std::int64_t, double, bool, std::string, std::vector<std::int64_t>, Grid>;

// The kinds of value. Each has one reader in input/values.cpp.

struct Count {
  std::int64_t low = 0;
  std::int64_t high = 0;
  std::optional<std::int64_t> automatic{};  ///< the value that "auto" or "none" stands for
};
struct Real {
  double low = 0;
  double high = 0;
  bool may_be_unknown = false;  ///< whether NaN is allowed too
};
/// A real number whose reciprocal is at most `high` in magnitude.
struct Reciprocal {
  double high = 0;
};
/// At least 0, and less than 1.
struct Share {};
/// A share that can also be typed as a percentage, or as "none" for 0.
struct Precision {};
/// A share that can also be typed as a percentage.
struct Percentage {};
/// One side as a count, or all sides as a text such as "6x20x20".
struct SideLengths {};
struct Word {
  std::vector<std::string_view> names;
};
struct Flag {};
/// One line of free text.
struct Text {};
/// A list of increasing counts. It is one value, and does not scan.
struct RisingCounts {
  std::int64_t high = 0;
};
/// One byte for each site. Files hold `offset` more than the program does, since states count from
/// 1 there.
struct SiteValues {
  std::uint8_t offset = 0;
};

using Domain = std::variant<Count, Real, Reciprocal, Share, Precision, Percentage, SideLengths,
                            Word, Flag, Text, RisingCounts, SiteValues>;

template <Named Enum>
Word words_of() {
  return {{kNames<Enum>.begin(), kNames<Enum>.end()}};
}

/// Where a point keeps a setting.
struct Access {
  std::function<Value(const Point&)> get;
  std::function<void(Point&, const Value&)> set;
  std::size_t integer_bytes = sizeof(std::int64_t);  ///< the width of its column, for a count
};

/// One row of the table of settings. The row drives the option and the campaign key, their help,
/// the range check, a point's identity and random streams, the column in /points and TOML export.
struct Setting {
  /// The campaign key. The option is the same with hyphens. Empty if users cannot give it.
  std::string_view key{};
  std::string_view column = key;  ///< in /points; empty if it is not stored
  std::string_view help{};
  Domain domain{};
  Access access{};
  /// Whether points that differ in it are different points. Other settings only say how much of a
  /// point to run and record.
  bool identifies = true;
  bool scans = false;      ///< a list of values gives one point for each
  bool resumable = false;  ///< `resume` takes it as an option
  /// Whether a value other than the default gives the point other random streams. This is for
  /// settings that change the dynamics and that run_key() does not already use.
  bool changes_streams = false;
  /// Combines two values of a method's setting that does not tell points apart, when a point is
  /// listed twice or merged. Without it, the first value is kept.
  std::function<Value(const Value&, const Value&)> combine{};
  /// The key that this one stands in for, in other units.
  std::string_view instead_of{};
  /// Called when the user does not give the key, if the default depends on other settings or if
  /// there is none. It throws InputError in the second case.
  std::function<void(Point&)> if_missing{};
  /// Why the key cannot be given for a point, if it cannot.
  std::function<std::string(const Point&)> why_refused{};

  [[nodiscard]] std::string_view name() const { return key.empty() ? column : key; }
  [[nodiscard]] Value default_value() const { return access.get(Point{}); }
  [[nodiscard]] bool is_default_in(const Point& point) const {
    return access.get(point) == default_value();
  }
  [[nodiscard]] bool accepts(const Value& value) const;
};

/// The values that a domain holds, such as "a whole number from 2 to 255".
std::string describe(const Domain& domain);

/// A value as files store it and messages show it. Different values give different texts. A grid
/// is given by its hash.
std::string value_text(const Value& value);

/// The sides in a value of SideLengths. They are empty unless there are one to three, and each is
/// within the limits.
Sides sides_in_value(const Value& value);

/// The rows that apply to every method, in the order of --help. `method` is not among them.
std::vector<Setting> common_settings();

/// The part of a point that is of type `Owner`. Any other type is a method's own options.
template <class Owner>
decltype(auto) part_of(auto& point) {
  if constexpr (std::is_same_v<Owner, Point>) {
    return (point);
  } else if constexpr (std::is_same_v<Owner, RunSettings>) {
    return (point.settings);
  } else if constexpr (std::is_same_v<Owner, Parameters>) {
    return (point.settings.model);
  } else if constexpr (std::is_same_v<Owner, Layout>) {
    return (point.settings.layout);
  } else {
    return point.settings.options.template get<Owner>();
  }
}

/// Access to a member of Point, RunSettings, Parameters, Layout or a method's own options.
template <class Owner, class T>
Access member(T Owner::*pointer) {
  const auto get = [pointer](const Point& point) -> Value {
    if constexpr (Named<T>) {
      return std::string(name_of(part_of<Owner>(point).*pointer));
    } else if constexpr (std::is_same_v<T, int>) {
      return std::int64_t{part_of<Owner>(point).*pointer};
    } else {
      return part_of<Owner>(point).*pointer;
    }
  };
  const auto set = [pointer](Point& point, const Value& value) {
    decltype(auto) owner = part_of<Owner>(point);
    if constexpr (Named<T>) {
      owner.*pointer = from_name<T>(std::get<std::string>(value)).value_or(T{});
    } else if constexpr (std::is_same_v<T, int>) {
      owner.*pointer = static_cast<int>(std::get<std::int64_t>(value));
    } else {
      owner.*pointer = std::get<T>(value);
    }
    if constexpr (!std::is_reference_v<decltype(owner)>) point.settings.options.set(owner);
  };
  return {get, set, sizeof(T)};
}

/// Makes one visitor for std::visit from several lambdas.
template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

}  // namespace pottsnuc
