// Detects numbers that were probably written with a decimal comma or a thousands separator.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace pottsnuc::input {

/// The list with decimal points, if its commas are probably decimal commas. This gives "-1.25" for
/// "-1,25", and nothing for "1,2" or "1, 5".
std::optional<std::string> with_decimal_points(std::string_view list);

/// The count without its point, if that is probably a thousands separator, as in "10.000".
std::optional<std::string> without_thousands_point(std::string_view count);

/// Whether a comma has a digit on each side.
bool has_comma_in_number(std::string_view text);

/// Whether only some commas of a list have a space after them, as in "1,5, 2,5".
bool mixes_commas(std::string_view list);

inline constexpr std::string_view kCommaAdvice =
    "if that is a decimal comma or a thousands separator, write 0.5 for 0,5 and 1000 for 1,000";

}  // namespace pottsnuc::input
