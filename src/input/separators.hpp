#pragma once

#include <optional>
#include <string>
#include <string_view>

// Numbers that can be read, but were probably written with another country's separators.
namespace pottsnuc::input {

/// "-1.25" for "-1,25", which makes a poor list. Nothing for "1,2" or "1, 5".
std::optional<std::string> with_decimal_points(std::string_view list);

/// "10000" for "10.000".
std::optional<std::string> without_thousands_point(std::string_view count);

}  // namespace pottsnuc::input
