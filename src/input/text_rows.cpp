#include "input/text_rows.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "input/number_grid.hpp"
#include "input/text.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {
namespace {

// These leave room for labels, headers and comments beside the largest lattice.
constexpr std::size_t kMaxLineBytes = std::size_t{256} << 10U;
constexpr std::size_t kMaxLines = 100'000;
constexpr std::size_t kMaxRows = kMaxGivenSize + 1000;
constexpr std::size_t kMaxWords = 3 * kMaxGivenSize;

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

std::string_view without_comment(std::string_view line) {
  for (const std::string_view mark : {"#", "%", "!", "//"}) line = line.substr(0, line.find(mark));
  return line;
}

/// These begin with #, so the rest of their row would otherwise be skipped as a comment.
void refuse_spreadsheet_errors(const TextRow& row, const std::string& name) {
  const std::string_view comment = row.text.substr(std::min(row.text.find('#'), row.text.size()));
  for (const char* const error : {"#N/A", "#DIV/0!", "#NAME?", "#NUM!", "#REF!", "#VALUE!"}) {
    if (!comment.starts_with(error)) continue;
    refuse("{}:{}: a cell holds the error {}; correct it in the spreadsheet", name, row.line,
           error);
  }
}

/// Whether something other than commas separates the values, as in `1,0;2,0` or `1,0 2,0`.
bool has_decimal_commas(std::string_view line) {
  if (!contains(line, ",")) return false;
  line = line.substr(0, line.find_last_of("0123456789") + 1);
  bool spaced = false;
  bool one_comma_each = true;
  int commas = 0;
  for (std::size_t at = 1; at < line.size(); ++at) {
    const bool ends_value = is_digit(line[at - 1]) || line[at - 1] == '"';
    if (ends_value && (line[at] == ';' || line[at] == '\t' || line[at] == '|')) return true;
    if (line[at] == ',') one_comma_each &= ++commas == 1 && is_digit(line[at + 1]);
    if (ends_value && line[at] == ' ') {
      spaced = true;
      commas = 0;
    }
  }
  return spaced && one_comma_each;
}

/// Whether the comma at `at` is that of a quoted number, as in "1,0".
bool is_in_quoted_number(std::string_view line, std::size_t at) {
  const std::size_t before = line.substr(0, at).find_last_not_of("0123456789+-");
  const std::size_t after = line.find_first_not_of("0123456789eE+-", at + 1);
  return before < line.size() && after < line.size() && before + 1 < at && after > at + 1 &&
         line[before] == '"' && line[after] == '"';
}

/// The line in ASCII signs, with decimal points, a comma between any two cells of a spreadsheet,
/// and spaces for all other punctuation.
std::string with_plain_separators(std::string_view line) {
  line = without_comment(line);
  const bool decimal_commas = has_decimal_commas(line);
  const bool has_quotes = contains(line, "\"");
  // Tabs may also indent a row, or pad other separators.
  const std::size_t first = line.find_first_not_of(" \t");
  const bool tabs_separate = first == std::string_view::npos ||
                             (contains(line.substr(first), "\t") && !contains(line, ";") &&
                              !contains(line, "|") && (decimal_commas || !contains(line, ",")));
  std::string text(line);
  for (std::size_t at = 0; at < text.size(); ++at) {
    char& letter = text[at];
    if (letter >= '-' && letter <= '9') continue;
    switch (letter) {
      case ',':
        if (decimal_commas || (has_quotes && is_in_quoted_number(line, at))) letter = '.';
        break;
      case '\t':
        letter = tabs_separate ? ',' : ' ';
        break;
      case ';':
      case '|':
        letter = ',';
        break;
      case '"':
      case '\'':
      case '[':
      case ']':
      case '{':
      case '}':
      case '\x1A':
        letter = ' ';
        break;
      default:
        if (static_cast<unsigned char>(letter) < 0x80) break;
        const std::size_t dash = dash_length(line.substr(at));
        std::fill_n(&letter, std::max(dash, blank_length(line.substr(at))), ' ');
        if (dash > 0) text[at + dash - 1] = '-';
        at += std::max<std::size_t>(dash, 1) - 1;
    }
  }
  return text;
}

/// Calls `take` with each word of plain text and the number of commas before it, and returns the
/// number of commas after the last.
std::size_t for_each_word(std::string_view text, const auto& take) {
  std::size_t commas = 0;
  for (const char *at = text.data(), *end = at + text.size(); at != end;) {
    const char* const start = at;
    while (at != end && *at != ' ' && *at != ',') ++at;
    if (at != start) {
      take(std::string_view(start, at), std::exchange(commas, 0));
    } else {
      commas += *at++ == ',' ? 1 : 0;
    }
  }
  return commas;
}

double plain_number(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  return error == std::errc() && end == word.data() + word.size() ? number : NAN;
}

double number_in(std::string_view typed) {
  if (const double number = plain_number(typed); !std::isnan(number)) return number;
  std::string word = normalized(typed);
  if (word == "true" || word == "t" || word == ".true.") return 1;
  if (word == "false" || word == "f" || word == ".false.") return 0;
  std::ranges::replace(word, 'd', 'e');  // Fortran writes 1.0D+00
  return plain_number(word);
}

void read_values(TextRow& row) {
  row.is_double_spaced = contains(row.text, "\t\t");
  const auto take = [&row](std::string_view word, std::size_t commas) {
    if (row.values.empty()) {
      row.left_margin = commas;
    } else {
      row.has_gap |= commas > 1;
      row.is_double_spaced &= commas == 2;
    }
    row.values.push_back(number_in(word));
  };
  row.right_margin = for_each_word(with_plain_separators(row.text), take);
}

}  // namespace

std::vector<std::string> TextRow::words() const {
  std::vector<std::string> found;
  for_each_word(with_plain_separators(text),
                [&found](std::string_view word, std::size_t) { found.emplace_back(word); });
  return found;
}

TextRows read_text_rows(std::string_view text, const std::string& name) {
  TextRows table;
  for (std::size_t line = 1; !text.empty() && !table.is_cut_short; ++line) {
    TextRow row{.line = line, .text = text.substr(0, text.find('\n'))};
    text.remove_prefix(std::min(row.text.size() + 1, text.size()));
    if (line > kMaxLines) refuse("{}: the limit is {} lines; remove the comments", name, kMaxLines);
    if (row.text.size() <= kMaxLineBytes) read_values(row);
    if (row.text.size() > kMaxLineBytes || row.values.size() > kMaxWords) {
      refuse(
          "{}:{}: the limit for a line is {} values and {} KiB; put each row of the lattice on its "
          "own line",
          name, line, kMaxGivenSize, kMaxLineBytes >> 10U);
    }
    refuse_spreadsheet_errors(row, name);
    if (!row.values.empty()) {
      table.rows.push_back(std::move(row));
    } else if (row.right_margin >= 3 && table.empty_row == 0) {
      table.empty_row = line;
    }
    table.is_cut_short = table.rows.size() > kMaxRows;
  }
  return table;
}

}  // namespace pottsnuc::input
