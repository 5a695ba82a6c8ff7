// Splits the lines of a lattice file into values, before it is known which of them are sites.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace pottsnuc::input {

struct TextRow {
  std::size_t line = 0;
  std::string_view text;
  std::vector<double> values{};  ///< NaN for a word that is no number
  // Empty cells of a spreadsheet:
  std::size_t left_margin = 0;
  std::size_t right_margin = 0;
  bool has_gap = false;           ///< between two values
  bool is_double_spaced = false;  ///< two tabs stand between all values

  /// The text of each value.
  [[nodiscard]] std::vector<std::string> words() const;
};

struct TextRows {
  std::vector<TextRow> rows;
  std::size_t empty_row = 0;  ///< the line of the first row of empty cells, or 0
  bool is_cut_short = false;  ///< the file has too many rows, and these are the first
};

/// The rows point into `text`. Throws InputError.
TextRows read_text_rows(std::string_view text, const std::string& name);

}  // namespace pottsnuc::input
