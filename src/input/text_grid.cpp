// Finds the lattice in a text file. It is the square at the bottom right of the rows, provided that
// all above it is a header and all to its left is labels. So no square of numbers loses a site.
// A rectangle that the user has stated as the size is looked for first, in the same way.

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <span>

#include "input/number_grid.hpp"
#include "input/text.hpp"
#include "input/text_rows.hpp"
#include "model/lattice.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {
namespace {

using Rows = std::span<const TextRow>;
using Numbers = std::span<const double>;

/// pandas adds a column of labels each time that a table is read and saved.
constexpr std::size_t kMaxLabelColumns = 3;

bool is_word(double value) { return std::isnan(value); }
bool has_word(Numbers values) { return std::ranges::any_of(values, is_word); }

/// The length of most rows that end with a number, where a long row counts for more than a title.
/// Of two such lengths, the later wins.
std::size_t usual_length(Rows rows) {
  std::map<std::size_t, std::size_t> counts;
  std::size_t usual = 0;
  for (const TextRow& row : rows) {
    if (is_word(row.values.back())) continue;
    const std::size_t count = counts[row.values.size()] +=
        std::min<std::size_t>(row.values.size(), kMinSize);
    if (count >= counts[usual]) usual = row.values.size();
  }
  return usual;
}

/// Whether the numbers rise or fall in equal steps, as indices and coordinates do.
bool has_equal_steps(Numbers values) {
  const double step = values[1] - values[0];
  const auto differs = [step](double value, double next) {
    return !(std::abs(next - value - step) < 0.01 * std::abs(step));
  };
  return std::ranges::adjacent_find(values, differs) == values.end();
}

bool all_differ(const auto& items) {
  return std::set(items.begin(), items.end()).size() == items.size();
}

/// Whether a row above a square of this side, with so many columns of labels, holds no sites.
bool is_header(const TextRow& row, std::size_t side, std::size_t labels) {
  const Numbers values = row.values;
  if (values.size() != side && values.size() != side + labels) return true;
  const Numbers names = values.last(side);
  if (has_word(names)) return true;
  // Numbers name the columns. Above labels, their row starts with a word or an empty corner.
  if (labels == 0) return has_equal_steps(names);
  return (values.size() == side || has_word(values)) && all_differ(names);
}

/// Whether the first columns name the rows. Without names for the columns, a column of numbers
/// must also have equal steps, or it could be part of a rectangular lattice.
bool has_labels(Rows rows, std::size_t labels, bool columns_are_named) {
  bool names_rows = labels == 0;
  for (std::size_t column = 0; column < labels; ++column) {
    std::vector<double> numbers;
    for (const TextRow& row : rows) numbers.push_back(row.values[column]);
    // T and F are letters here, but were read as numbers.
    if (2 * std::ranges::count_if(numbers, is_word) > std::ssize(numbers)) {
      std::vector<std::string> words;
      for (const TextRow& row : rows) words.push_back(row.words()[column]);
      names_rows |= all_differ(words);
      if (!all_differ(words) && !std::ranges::all_of(numbers, is_word)) return false;
    } else if (!has_word(numbers) &&
               (columns_are_named ? all_differ(numbers) : has_equal_steps(numbers))) {
      names_rows = true;
    } else {
      return false;
    }
  }
  return names_rows;
}

/// Whether the last line of the header leaves an empty corner above a column of row numbers.
bool has_index_column(Rows header, Rows rows) {
  return !header.empty() && rows.size() >= kMinSize &&
         header.back().left_margin == rows[0].left_margin + 1 &&
         header.back().values.size() + 1 == rows[0].values.size() && has_labels(rows, 1, false);
}

/// Whether the last `height` rows end with `width` sites each.
bool ends_with_lattice(Rows rows, std::size_t height, std::size_t width, std::size_t length) {
  if (height > rows.size() || width > length || length - width > kMaxLabelColumns) return false;
  const std::size_t labels = length - width;
  const Rows header = rows.first(rows.size() - height);
  if (labels == 0 && has_index_column(header, rows.last(height))) return false;
  const auto holds_sites = [&](const TextRow& row) {
    return row.values.size() == length && !has_word(Numbers(row.values).last(width));
  };
  const auto names_columns = [width](const TextRow& row) { return row.values.size() >= width; };
  return std::ranges::all_of(rows.last(height), holds_sites) &&
         std::ranges::all_of(header, [&](auto& row) { return is_header(row, width, labels); }) &&
         has_labels(rows.last(height), labels, std::ranges::any_of(header, names_columns));
}

/// The numbers of rows and columns of the lattice, or none.
std::vector<std::size_t> find_lattice(Rows rows, std::span<const Sides> rectangles) {
  const std::size_t length = usual_length(rows);
  for (const Sides& sides : rectangles) {
    if (ends_with_lattice(rows, sides[0], sides[1], length)) return {sides.begin(), sides.end()};
  }
  for (std::size_t side = length; side >= kMinSize && side + kMaxLabelColumns >= length; --side) {
    if (ends_with_lattice(rows, side, side, length)) return {side, side};
  }
  return {};
}

[[noreturn]] void refuse_empty_cell(const TextRow& row, const std::string& name) {
  refuse("{}:{}: a cell is empty; give every site a number, and 0 for a vacancy", name, row.line);
}

void check_values(Rows rows, std::size_t labels, const std::string& name) {
  const bool double_spaced = std::ranges::all_of(rows, &TextRow::is_double_spaced);
  for (const TextRow& row : rows) {
    if (row.has_gap && !double_spaced) refuse_empty_cell(row, name);
    for (std::size_t column = labels; column < row.values.size(); ++column) {
      if (is_small_whole_number(row.values[column])) continue;
      refuse(
          "{}:{}, column {}: {} is not a small whole number; give every site a number, and start "
          "comments with #",
          name, row.line, column - labels + 1, in_quotes(row.words()[column]));
    }
  }
}

/// Empty rows alone, or empty columns alone, cannot belong to a square lattice. Both together can.
void check_margins(const TextRows& table, Rows square, std::size_t width, const std::string& name) {
  const std::size_t margin =
      std::ranges::min_element(square, {}, &TextRow::left_margin)->left_margin;
  for (const TextRow& row : square) {
    if (row.left_margin > margin) refuse_empty_cell(row, name);
  }
  const bool has_empty_column = std::ranges::all_of(square, [](const TextRow& row) {
    return row.left_margin + row.right_margin > 0 || row.has_gap;
  });
  std::size_t empty_row = table.empty_row;
  if (square.size() + 1 < table.rows.size() && square[0].values.size() > width) {
    const TextRow& above = table.rows[table.rows.size() - square.size() - 1];
    if (above.values.size() == 1 && above.right_margin > width) empty_row = above.line;
  }
  if (!has_empty_column || empty_row == 0) return;
  refuse(
      "{0}:{1}: empty rows and columns form margins around {2} x {3} values. If they are "
      "vacancies, "
      "write 0 in them; otherwise remove them",
      name, empty_row, square.size(), width);
}

/// The labels of a rectangle can make a square of it, whose numbers could all be states.
void check_for_labels(Rows rows, std::size_t width, const std::string& name) {
  const auto counts_from_zero = [](Numbers values) {
    const auto counts = [](Numbers part) {
      return part[0] == 0 && part[1] == 1 && has_equal_steps(part);
    };
    return values.size() > kMinSize + 1 && (counts(values) || counts(values.subspan(1)));
  };
  std::vector<double> column;
  for (const TextRow& row : rows) column.push_back(Numbers(row.values).last(width).front());
  const bool in_row = counts_from_zero(Numbers(rows[0].values).last(width));
  if (!in_row && !counts_from_zero(column)) return;
  refuse(
      "{}:{}: the first {} counts 0, 1, 2, ..., so it could hold labels or sites; save the lattice "
      "without labels, or with np.save",
      name, rows[0].line, in_row ? "row" : "column");
}

/// Names the other layouts in which programs save lattices.
void refuse_other_layouts(Rows rows, std::size_t length, bool is_cut_short,
                          const std::string& name) {
  const auto is_data = [length](const TextRow& row) {
    return row.values.size() == length && !has_word(row.values);
  };
  const auto count = static_cast<std::size_t>(std::ranges::count_if(rows, is_data));
  const auto refuse_as = [&name](std::string_view layout, std::string_view remedy) {
    refuse("{}: {}, and a lattice is L rows of L values; {}", name, layout, remedy);
  };
  constexpr std::string_view kFill = "put the states into an L x L array, and save that";
  if (rows.front().text.starts_with("ITEM:"))
    refuse_as("this is a dump of SPPARKS or LAMMPS, with one site on each line", kFill);
  if (length == 1 && rows.back().words()[0].size() == count && count >= kMinSize)
    refuse_as("nothing separates the digits of a row", "put spaces between them");
  if (length == 1 && count > 1)
    refuse_as("it has one value on each line", "save array.reshape(L, L)");
  if (count == 1 && length >= kMinSize * kMinSize && rows.back().values.size() == length)
    refuse_as("all its values are on one line", "put each row on its own line");
  if (count < 2 * length) return;

  // In a list of sites, the columns before the last identify the site.
  std::vector<std::vector<double>> sites;
  for (const TextRow& row : rows) {
    if (is_data(row) && length <= 6) sites.emplace_back(row.values.begin(), row.values.end() - 1);
  }
  if (sites.size() > 2 * length && all_differ(sites))
    refuse_as("it lists one site on each line, like 'x y spin'", kFill);
  if (count % length == 0 || is_cut_short) {
    refuse_as(fmt::format("it seems to hold several frames of {0} x {0}", length),
              fmt::format("save the one that you want. If it is one rectangle, give --size {}x{}, "
                          "and save a three-dimensional lattice with np.save",
                          count, length));
  }
}

void check_lengths(Rows rows, std::size_t length, const std::string& name) {
  for (const TextRow& row : rows) {
    if (row.values.size() == length) continue;
    if (row.values.size() < length && row.left_margin + row.right_margin > 0)
      refuse_empty_cell(row, name);
    refuse("{}:{}: this row has {} values, and others have {}; give every row the same length",
           name, row.line, row.values.size(), length);
  }
}

/// Says why the rows hold no square.
[[noreturn]] void refuse_rows(const TextRows& table, const std::string& name) {
  Rows rows = table.rows;
  const std::size_t length = usual_length(rows);
  if (length == 0) {
    if (!rows.empty() && rows.back().values.size() >= kMinSize) check_values(rows.last(1), 0, name);
    refuse("{}: it has no row of numbers; give L rows of L values, separated by spaces or commas",
           name);
  }
  refuse_other_layouts(rows, length, table.is_cut_short, name);
  if (table.is_cut_short)
    refuse("{}: there are too many rows; give L rows of L values, with L at most {}", name,
           kMaxGivenSize);

  const auto may_hold_sites = [length](const TextRow& row) {
    const std::size_t size = row.values.size();
    const auto words = static_cast<std::size_t>(std::ranges::count_if(row.values, is_word));
    if (words > 0) return size == length && 2 * words < size;
    return size == length || (size >= kMinSize && !has_equal_steps(row.values));
  };
  const auto first = std::ranges::find_if(rows, may_hold_sites);
  const Rows header(rows.begin(), first == rows.end() ? rows.begin() : first);
  rows = rows.subspan(header.size());
  const auto starts_with_word = [](const TextRow& row) { return is_word(row.values[0]); };
  const bool labelled = std::ranges::count_if(rows, starts_with_word) > std::ssize(rows) / 2 &&
                        rows.front().words()[0] != rows.back().words()[0];
  const std::size_t labels = labelled || has_index_column(header, rows) ? 1 : 0;
  check_values(rows, labels, name);
  check_lengths(rows, length, name);
  std::string note;
  if (table.empty_row > 0 || rows[0].left_margin + rows[0].right_margin > 0) {
    note = " (an empty cell is not a site, so write 0 for a vacancy)";
  } else if (!header.empty() && rows.size() + labels < length) {
    // A first row with a typing error looks like a header.
    note = fmt::format(" (line {}, {}, was taken for a header)", header.back().line,
                       in_quotes(header.back().text));
  }
  if (rows.size() != length - labels) {
    refuse(
        "{0}: it has {1} rows of {2} values{3}; give L rows of L values, or --size {1}x{2} if the "
        "lattice is that rectangle. A three-dimensional one needs np.save",
        name, rows.size(), length - labels, note);
  }
  if (rows.size() < kMinSize || rows.size() > kMaxGivenSize) {
    refuse("{0}: it is {1} x {1}; give L rows of L values, with L from {2} to {3}", name,
           rows.size(), kMinSize, kMaxGivenSize);
  }
  refuse(
      "{}:{}: the lines above this one, or the first column, are neither sites nor labels; remove "
      "them",
      name, rows[0].line);
}

}  // namespace

NumberGrid read_text_grid(std::string_view text, const std::string& name,
                          std::span<const Sides> rectangles) {
  const TextRows table = read_text_rows(text, name);
  const std::vector<std::size_t> sides = find_lattice(table.rows, rectangles);
  if (table.is_cut_short || sides.empty()) refuse_rows(table, name);
  NumberGrid grid{.name = name, .sides = checked_sides(name, sides)};
  const Rows rows = Rows(table.rows).last(sides[0]);
  check_values(rows, rows.front().values.size() - sides[1], name);
  check_margins(table, rows, sides[1], name);
  check_for_labels(rows, sides[1], name);
  for (const TextRow& row : rows) {
    for (const double value : Numbers(row.values).last(sides[1]))
      grid.values.push_back(static_cast<std::int32_t>(value));
    grid.lines.push_back(row.line);
  }
  return grid;
}

}  // namespace pottsnuc::input
