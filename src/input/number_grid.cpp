#include "input/number_grid.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <optional>

#include "input/text.hpp"
#include "model/lattice.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {
namespace {

bool is_small_whole_number(double number) {
  return std::abs(number) < 1e9 && number == std::round(number);
}

// Text files.

struct TextRow {
  std::size_t line = 0;
  std::size_t margin = 0;  ///< the empty spreadsheet cells before its first value
  std::vector<std::int32_t> values{};
};

/// The line without its comment, in lower case, and with a comma between any two spreadsheet cells.
std::string with_plain_separators(std::string_view line) {
  line = line.substr(0, std::min(line.find_first_of("#%!"), line.find("//")));
  // A spreadsheet separates cells by semicolons or tabs where the comma is the decimal mark.
  bool has_other_separator = false;
  const std::size_t last_digit = line.find_last_of("0123456789");
  for (std::size_t at = 1; at < line.size() && at < last_digit; ++at) {
    const bool ends_cell = is_digit(line[at - 1]) || line[at - 1] == '"';
    has_other_separator |= ends_cell && (line[at] == ';' || line[at] == '\t');
  }
  std::string text = normalized(line);
  for (char& letter : text) {
    if (letter == ',' && has_other_separator) {
      letter = '.';
    } else if (letter == ';' || letter == '|') {
      letter = ',';
    } else if (std::string_view("\"'[]{}\x1A").find(letter) != std::string_view::npos) {
      letter = ' ';
    }
  }
  return text;
}

std::optional<double> number_in(std::string_view word) {
  if (word == "true" || word == "false") return word == "true" ? 1 : 0;
  if (word.starts_with('+')) word.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  if (error != std::errc() || end != word.data() + word.size()) return std::nullopt;
  return number;
}

/// Collects the rows of numbers. Lines with other words are a header if they come before all rows.
class TextRowReader {
 public:
  explicit TextRowReader(const std::string& name) : name_(name) {}

  void read(std::string_view line, std::size_t number) {
    refuse_spreadsheet_errors(line, number);
    const std::string text = with_plain_separators(line);
    TextRow row{.line = number};
    std::vector<std::string_view> words;
    std::size_t empty_cells = 0;
    bool has_gap = false;
    for (const std::string_view cell : split(text, ',')) {
      if (cell.empty()) {
        ++empty_cells;
        continue;
      }
      if (words.empty()) row.margin = empty_cells;
      has_gap = has_gap || empty_cells > row.margin;
      std::ranges::copy_if(split(cell, ' '), std::back_inserter(words),
                           [](std::string_view word) { return !word.empty(); });
    }
    if (words.empty()) return;
    if (rows_.empty() && !std::ranges::all_of(words, [](auto word) { return !!number_in(word); })) {
      last_header_line_ = number;
      return;
    }
    if (has_gap) refuse("{}:{}: a cell is empty; give every site a number", name_, number);
    // One more row and column are allowed here, since they may be labels.
    if (std::max(std::ssize(words), std::ssize(rows_)) > kMaxGivenSize + 1) {
      refuse("{}:{}: there are too many {}; give L rows of L values, with L at most {}", name_,
             number, words.size() > rows_.size() ? "values in this row" : "rows", kMaxGivenSize);
    }
    for (const std::string_view word : words) {
      const auto value = number_in(word);
      if (!value || !is_small_whole_number(*value)) {
        refuse(
            "{}:{}, column {}: {} is not a small whole number; separate the sites by spaces or "
            "commas, and start comments with #",
            name_, number, row.values.size() + 1, in_quotes(word));
      }
      row.values.push_back(static_cast<std::int32_t>(*value));
    }
    rows_.push_back(std::move(row));
  }

  std::vector<TextRow>& rows() { return rows_; }

  /// A row with a typing error at the top of the file looks like a header, so messages name it.
  [[nodiscard]] std::string header_note() const {
    if (last_header_line_ == 0) return "";
    return fmt::format(" (line {} is not all numbers, and was taken for a header)",
                       last_header_line_);
  }

 private:
  /// These begin with #, so the rest of their row would otherwise be skipped as a comment.
  void refuse_spreadsheet_errors(std::string_view line, std::size_t number) const {
    const std::string_view comment = line.substr(std::min(line.find('#'), line.size()));
    for (const char* const error : {"#N/A", "#DIV/0!", "#NAME?", "#NUM!", "#REF!", "#VALUE!"}) {
      if (!comment.starts_with(error)) continue;
      refuse("{}:{}: a cell holds the error {}; correct it in the spreadsheet", name_, number,
             error);
    }
  }

  const std::string& name_;
  std::vector<TextRow> rows_;
  std::size_t last_header_line_ = 0;
};

/// Whether the values are 0, 1, 2, ... or 1, 2, 3, ...
bool counts_up(const std::vector<std::int32_t>& values) {
  const auto skips = [](std::int32_t value, std::int32_t next) { return next != value + 1; };
  return (values[0] == 0 || values[0] == 1) &&
         std::ranges::adjacent_find(values, skips) == values.end();
}

/// Removes a first line that gives the size, and the row and column numbers that pandas and R
/// write. Each is removed only if that leaves a square, so no square lattice loses a site.
void remove_labels(std::vector<TextRow>& rows) {
  if (std::ssize(rows) < kMinSize) return;
  const std::vector<std::int32_t>& first = rows.front().values;
  const std::size_t others = rows.size() - 1;
  const bool gives_size = first.size() < kMinSize && first[0] == std::int64_t(others);
  if (gives_size || (first.size() == others && counts_up(first))) rows.erase(rows.begin());

  std::vector<std::int32_t> first_column;
  for (const TextRow& row : rows) first_column.push_back(row.values.front());
  if (rows.front().values.size() != rows.size() + 1 || !counts_up(first_column)) return;
  for (TextRow& row : rows) row.values.erase(row.values.begin());
}

/// Refuses the first row whose length or margin is not that of most rows.
void check_rows_agree(const std::vector<TextRow>& rows, const std::string& name) {
  std::vector<std::pair<std::size_t, std::size_t>> shapes;
  shapes.reserve(rows.size());
  for (const TextRow& row : rows) shapes.emplace_back(row.values.size(), row.margin);
  std::ranges::sort(shapes);
  const auto [length, margin] = shapes[shapes.size() / 2];
  for (const TextRow& row : rows) {
    if (row.values.size() != length) {
      refuse("{}:{}: this row has {} values, and others have {}; give every row the same length",
             name, row.line, row.values.size(), length);
    }
    if (row.margin != margin) {
      refuse("{}:{}: a cell is empty; give every site a number", name, row.line);
    }
  }
}

// NumPy files. numpy.lib.format describes them.

/// The text that follows a key of the header's dictionary, from after `opening` to `closing`.
std::string_view header_field(std::string_view header, std::string_view key, char opening,
                              char closing) {
  const std::size_t found = header.find(key);
  if (found == std::string_view::npos) return {};
  header.remove_prefix(found + key.size());
  const std::size_t start = header.find_first_not_of(": ");
  if (start == std::string_view::npos || header[start] != opening) return {};
  header.remove_prefix(start + 1);
  return header.substr(0, header.find(closing));
}

std::uint64_t unsigned_in(std::string_view bytes, bool big_endian) {
  std::uint64_t bits = 0;
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    const char byte = bytes[big_endian ? index : bytes.size() - 1 - index];
    bits = bits << 8U | static_cast<unsigned char>(byte);
  }
  return bits;
}

/// `type` is like "<i8": the byte order, the kind and the number of bytes.
double npy_number(std::string_view bytes, std::string_view type) {
  const std::uint64_t bits = unsigned_in(bytes, type[0] == '>');
  if (type[1] == 'f') {
    return bytes.size() == sizeof(double) ? std::bit_cast<double>(bits)
                                          : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  }
  if (type[1] != 'i') return static_cast<double>(bits);
  // Shifting up and down again extends the sign of a narrow integer.
  const std::size_t spare_bits = 8 * (sizeof bits - bytes.size());
  return static_cast<double>(static_cast<std::int64_t>(bits << spare_bits) >> spare_bits);
}

std::size_t npy_size(std::string_view header, const std::string& name) {
  const std::string_view shape = header_field(header, "'shape'", '(', ')');
  std::vector<std::size_t> lengths;
  for (const std::string_view length : split(shape, ',')) {
    if (length.empty()) continue;
    std::from_chars(length.data(), length.data() + length.size(), lengths.emplace_back());
  }
  if (lengths.size() != 2) {
    refuse("{}: the array has the shape ({}); save one of L x L, as with array.reshape(L, L)", name,
           normalized(shape.substr(0, shape.find_first_not_of("0123456789, "))));
  }
  check_shape(name, lengths[0], lengths[1]);
  return lengths[0];
}

}  // namespace

std::string NumberGrid::place(std::size_t index) const {
  if (lines.empty()) return fmt::format("{}[{}, {}]", name, index / size, index % size);
  return fmt::format("{}:{}, column {}", name, lines[index / size], index % size + 1);
}

void check_shape(const std::string& name, std::size_t rows, std::size_t columns,
                 std::string_view note) {
  if (rows != columns) {
    refuse(
        "{}: it has {} rows of {} values{}; give L rows of L values. Vacancies (0) can fill out a "
        "rectangle",
        name, rows, columns, note);
  }
  if (rows < kMinSize || rows > kMaxGivenSize) {
    refuse("{0}: it is {1} x {1}; give L rows of L values, with L from {2} to {3}", name, rows,
           kMinSize, kMaxGivenSize);
  }
}

NumberGrid read_text_grid(std::string_view text, const std::string& name) {
  TextRowReader reader(name);
  for (std::size_t line = 1; !text.empty(); ++line) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    reader.read(text.substr(0, end), line);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  std::vector<TextRow>& rows = reader.rows();
  if (rows.empty()) {
    refuse("{}: it has no row of numbers; give L rows of L values, separated by spaces or commas",
           name);
  }
  remove_labels(rows);
  check_rows_agree(rows, name);
  check_shape(name, rows.size(), rows.front().values.size(), reader.header_note());

  NumberGrid grid{.name = name, .size = rows.size()};
  for (const TextRow& row : rows) {
    grid.values.insert(grid.values.end(), row.values.begin(), row.values.end());
    grid.lines.push_back(row.line);
  }
  return grid;
}

NumberGrid read_npy_grid(std::string_view bytes, const std::string& name) {
  const auto take = [&](std::size_t count) {
    if (count > bytes.size()) refuse("{}: the file ends too soon; save the array again", name);
    const std::string_view taken = bytes.substr(0, count);
    bytes.remove_prefix(count);
    return taken;
  };
  const char major_version = take(8)[6];
  const std::string_view header = take(unsigned_in(take(major_version == 1 ? 2 : 4), false));

  const std::string_view type = header_field(header, "'descr'", '\'', '\'');
  const auto known_types = split("b1 i1 i2 i4 i8 u1 u2 u4 u8 f4 f8", ' ');
  if (type.empty() || std::ranges::count(known_types, type.substr(1)) == 0) {
    refuse("{}: the array is not of integers, booleans or floats; save array.astype(int)", name);
  }
  const auto width = static_cast<std::size_t>(type[2] - '0');
  const bool by_columns = header.find("'fortran_order': True") != std::string_view::npos;

  NumberGrid grid{.name = name, .size = npy_size(header, name)};
  const std::string_view data = take(grid.size * grid.size * width);
  for (std::size_t index = 0; index < grid.size * grid.size; ++index) {
    const std::size_t stored =
        by_columns ? index % grid.size * grid.size + index / grid.size : index;
    const double number = npy_number(data.substr(stored * width, width), type);
    if (!is_small_whole_number(number)) {
      refuse("{}: {} is not a small whole number; save array.astype(int)", grid.place(index),
             number);
    }
    grid.values.push_back(static_cast<std::int32_t>(number));
  }
  return grid;
}

}  // namespace pottsnuc::input
