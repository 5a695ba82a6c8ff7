#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pottsnuc::input {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// The bytes taken by the dash or minus sign, ASCII or typographic, that starts `text`; 0 if none.
std::size_t dash_length(std::string_view text);
/// The same for a blank, such as a no-break space.
std::size_t blank_length(std::string_view text);

/// With ASCII dashes and blanks, in lower case, and with no blanks at either end.
std::string plain(std::string_view text);

/// plain(), with `joiner` for each hyphen, underscore and blank.
std::string spelled_with(char joiner, std::string_view text);

/// The parts between separators, with no spaces at their ends. Empty parts are kept.
std::vector<std::string_view> split(std::string_view text, char separator);

/// For a message: in quotes, on one line, and cut if long.
std::string in_quotes(std::string_view text);

/// The candidate that takes the fewest edits to reach.
std::string_view nearest(std::string_view word, std::span<const std::string_view> candidates);

/// Whether so few edits lie between the two that one is likely a mistyping of the other.
bool is_slip_for(std::string_view typed, std::string_view meant);

}  // namespace pottsnuc::input
