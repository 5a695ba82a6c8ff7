#pragma once

#include <cstdint>
#include <cstdlib>
#include <string_view>

inline std::string_view as_text(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

/// Unlike assert(), it holds in every build type.
inline void require(bool condition) {
  if (!condition) std::abort();
}
