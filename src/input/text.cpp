#include "input/text.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace pottsnuc::input {
namespace {

constexpr std::size_t kLongestQuote = 60;

std::size_t prefix_length(std::string_view text, std::span<const std::string_view> prefixes) {
  for (const std::string_view prefix : prefixes) {
    if (text.starts_with(prefix)) return prefix.size();
  }
  return 0;
}

std::string_view trimmed(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t column = 1; column < row.size(); ++column) {
      const std::size_t replaced = diagonal + (letter == to[column - 1] ? 0 : 1);
      diagonal = row[column];
      row[column] = std::min({replaced, row[column] + 1, row[column - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::size_t dash_length(std::string_view text) {
  static constexpr auto kDashes = std::to_array<std::string_view>(
      {"-", "\u2010", "\u2011", "\u2012", "\u2013", "\u2014", "\u2212", "\uFE63", "\uFF0D"});
  return prefix_length(text, kDashes);
}

std::size_t blank_length(std::string_view text) {
  static constexpr auto kBlanks = std::to_array<std::string_view>(
      {" ", "\t", "\r", "\n", "\u00A0", "\u2009", "\u200B", "\u202F", "\u3000", "\uFEFF"});
  return prefix_length(text, kBlanks);
}

std::string normalized(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t dash = dash_length(text);
    const std::size_t blank = blank_length(text);
    char letter = text.front();
    if (dash > 0) letter = '-';
    if (blank > 0) letter = ' ';
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
    result += letter;
    text.remove_prefix(std::max({dash, blank, std::size_t{1}}));
  }
  return std::string(trimmed(result));
}

std::string spelled_with(char joiner, std::string_view text) {
  std::string word = normalized(text);
  for (char& letter : word) {
    if (letter == '-' || letter == '_' || letter == ' ') letter = joiner;
  }
  return word;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  while (true) {
    const std::size_t end = text.find(separator);
    parts.push_back(trimmed(text.substr(0, end)));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min(text.size(), kLongestQuote);
  const auto byte = [](char letter) { return static_cast<unsigned char>(letter); };
  // Do not cut a UTF-8 sequence in two.
  while (length > 0 && length < text.size() && (byte(text[length]) & 0xC0U) == 0x80U) --length;
  std::string shown(text.substr(0, length));
  for (char& letter : shown) {
    if (byte(letter) < ' ') letter = ' ';
  }
  return "'" + shown + (length < text.size() ? "...'" : "'");
}

std::string_view nearest(std::string_view word, std::span<const std::string_view> candidates) {
  word = word.substr(0, kLongestQuote);
  return *std::min_element(candidates.begin(), candidates.end(), [&](auto left, auto right) {
    return edit_distance(word, left) < edit_distance(word, right);
  });
}

bool is_typo_for(std::string_view typed, std::string_view meant) {
  const bool shuffled = typed.size() == meant.size() && std::ranges::is_permutation(typed, meant);
  return shuffled || 3 * edit_distance(typed.substr(0, kLongestQuote), meant) <= meant.size();
}

}  // namespace pottsnuc::input
