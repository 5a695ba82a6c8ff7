#pragma once

#include <fmt/format.h>

#include <cmath>
#include <string>
#include <string_view>

#include "sampling/settings.hpp"

namespace pottsnuc {

/// Builds one JSON object. Numbers that JSON lacks, NaN and infinity, become null.
class JsonObject {
 public:
  template <class T>
  JsonObject& add(std::string_view key, const T& value) {
    if constexpr (Named<T>) {
      return add(key, name_of(value));
    } else if constexpr (std::is_floating_point_v<T>) {
      return add_json(key, std::isfinite(value) ? fmt::to_string(value) : "null");
    } else if constexpr (std::is_integral_v<T>) {
      return add_json(key, fmt::format("{}", value));
    } else {
      return add_json(key, quote(value));
    }
  }

  JsonObject& add_json(std::string_view key, std::string_view json) {
    members_ += fmt::format("{}{}: {}", members_.empty() ? "" : ", ", quote(key), json);
    return *this;
  }

  [[nodiscard]] std::string text() const { return '{' + members_ + '}'; }

  static std::string quote(std::string_view text) {
    std::string quoted = "\"";
    for (const char letter : text) {
      if (letter == '"' || letter == '\\') quoted += '\\';
      const bool is_control = static_cast<unsigned char>(letter) < 0x20;
      quoted += is_control ? fmt::format("\\u{:04x}", int{letter}) : std::string(1, letter);
    }
    return quoted + '"';
  }

 private:
  std::string members_;
};

}  // namespace pottsnuc
