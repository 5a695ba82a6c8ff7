#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "sampling/settings.hpp"

// Values as TOML that reads back exactly.
namespace pottsnuc::input {

std::string toml_string(std::string_view text);
std::string toml_seed(Seed seed);

template <class Value>
std::string toml_value(Value value) {
  if constexpr (std::is_enum_v<Value>) {
    return toml_string(name_of(value));
  } else {
    return fmt::to_string(value);
  }
}

/// One item stands alone, and a long list is wrapped.
std::string toml_list(const std::vector<std::string>& items);

template <class Value>
std::string toml_value(const std::vector<Value>& values) {
  std::vector<std::string> items;
  items.reserve(values.size());
  for (const Value value : values) items.push_back(toml_value(value));
  return toml_list(items);
}

/// Nothing for 0, which means automatic.
inline std::string toml_unless_zero(std::int64_t value) {
  return value == 0 ? "" : toml_value(value);
}

/// The list for `inverse_fields` or for `fields`: nothing if the other is the shorter way to say
/// it.
std::string toml_fields(const std::vector<double>& fields, bool inverse);

}  // namespace pottsnuc::input
