#pragma once

#include <string>
#include <string_view>

namespace pottsnuc::input {

/// Prepares a campaign file's text for the TOML parser, keeping its line numbers. Outside strings,
/// it drops comments and makes pasted dashes and blanks plain. It refuses what would cost the
/// parser much memory or stack, and decimal commas that the parser would take for a list.
std::string screen(std::string_view text, const std::string& file);

/// Whether a comma has a digit on each side.
bool has_comma_in_number(std::string_view text);

/// Whether a list looks like `1,5, 2,5`.
bool mixes_commas(std::string_view list);

inline constexpr std::string_view kCommaAdvice =
    "if that is a decimal comma or a thousands separator, write 0.5 for 0,5 and 1000 for 1,000";

}  // namespace pottsnuc::input
