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
/// The same for any kind of white space, such as a no-break space.
std::size_t blank_length(std::string_view text);

/// The text in lower case, with ASCII hyphens and spaces, and without spaces at either end.
std::string normalized(std::string_view text);

/// Like normalized(), with `joiner` in place of each hyphen, underscore and space.
std::string spelled_with(char joiner, std::string_view text);

/// The parts between separators, with no spaces at their ends. Empty parts are kept.
std::vector<std::string_view> split(std::string_view text, char separator);

/// The text as a message shows it: in quotes, on one line, and shortened if it is long.
std::string in_quotes(std::string_view text);

/// The candidate with the smallest edit distance from `word`.
std::string_view nearest(std::string_view word, std::span<const std::string_view> candidates);

/// Whether the edit distance is so small that `typed` is probably a typing error for `meant`.
bool is_typo_for(std::string_view typed, std::string_view meant);

}  // namespace pottsnuc::input
