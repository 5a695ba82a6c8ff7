#include "input/inline_grid.hpp"

#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <new>

#include "input/text.hpp"
#include "points/refuse.hpp"
#include "points/setting.hpp"

namespace pottsnuc::input {
namespace {

constexpr std::string_view kCompressedPrefix = "zlib:";
constexpr std::string_view kBase64Digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr const char* kInlineName = "the inline lattice";

std::size_t side_of(std::size_t sites) {
  return static_cast<std::size_t>(std::lround(std::sqrt(static_cast<double>(sites))));
}

/// Joins the items by spaces, and writes N equal neighbours as N*item.
std::string run_length_text(const std::vector<std::string>& items) {
  std::string text;
  for (auto run = items.begin(); run != items.end();) {
    const auto end = std::find_if(run, items.end(), [&](const auto& item) { return item != *run; });
    if (!text.empty()) text += ' ';
    text += end - run > 1 ? fmt::format("{}*{}", end - run, *run) : *run;
    run = end;
  }
  return text;
}

std::string readable_form(std::span<const std::uint8_t> values, std::size_t size) {
  std::vector<std::string> rows;
  for (; !values.empty(); values = values.subspan(size)) {
    std::vector<std::string> row;
    for (const int value : values.first(size)) row.push_back(std::to_string(value));
    rows.push_back('(' + run_length_text(row) + ')');
  }
  return run_length_text(rows);
}

class ReadableFormParser {
 public:
  explicit ReadableFormParser(std::string_view text) : rest_(text) {}

  NumberGrid parse() {
    NumberGrid grid{.name = kInlineName};
    std::size_t rows = 0;
    std::size_t columns = 0;
    while (!at_end()) {
      const std::size_t repeats = take('(') ? 1 : take_row_count(rows);
      const std::vector<std::int32_t> row = take_row();
      if (rows > 0 && row.size() != columns) {
        refuse("row {} of {} has {} values, and the first has {}; give every row the same length",
               rows + 1, kInlineName, row.size(), columns);
      }
      columns = row.size();
      rows += checked_count(static_cast<std::int64_t>(repeats), rows);
      for (std::size_t copy = 0; copy < repeats; ++copy) {
        grid.values.insert(grid.values.end(), row.begin(), row.end());
      }
    }
    grid.sides = checked_sides(grid.name, {rows, columns});
    return grid;
  }

 private:
  std::size_t take_row_count(std::size_t rows) {
    const std::size_t count = checked_count(take_number(), rows);
    if (!take('*') || !take('(')) fail();
    return count;
  }

  std::vector<std::int32_t> take_row() {
    std::vector<std::int32_t> row;
    while (!take(')')) {
      const std::int32_t first = take_number();
      const bool repeats = take('*');
      const std::size_t count = checked_count(repeats ? first : 1, row.size());
      row.insert(row.end(), count, repeats ? take_number() : first);
    }
    return row;
  }

  [[nodiscard]] std::size_t checked_count(std::int64_t count, std::size_t so_far) const {
    if (count < 1) fail();
    if (count + static_cast<std::int64_t>(so_far) > kMaxGivenSize) {
      refuse("{} is too large; give L rows of L values, with L at most {}", kInlineName,
             kMaxGivenSize);
    }
    return static_cast<std::size_t>(count);
  }

  bool at_end() {
    while (const std::size_t length = blank_length(rest_)) rest_.remove_prefix(length);
    return rest_.empty();
  }

  bool take(char letter) {
    if (at_end() || rest_.front() != letter) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::int32_t take_number() {
    take('+');
    std::int32_t number = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), number);
    if (error != std::errc()) fail();
    rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
    return number;
  }

  [[noreturn]] void fail() const {
    refuse("cannot read {} at {}; write its rows like (5*1) 3*(1 3*2 1) (5*1)", kInlineName,
           rest_.empty() ? "its end" : in_quotes(rest_));
  }

  std::string_view rest_;
};

std::string compressed_form(std::span<const std::uint8_t> values, const Sides& sides) {
  uLongf length = compressBound(values.size());
  std::vector<std::uint8_t> bytes(length);
  if (compress(bytes.data(), &length, values.data(), values.size()) != Z_OK) throw std::bad_alloc();
  // zlib ignores bytes after its stream, so zeros can take the place of Base64's padding.
  bytes.resize(length);
  bytes.resize((length + 2) / 3 * 3);
  std::string text(kCompressedPrefix);
  if (sides != Sides(2, sides[0])) text += sides_text(sides) + ':';
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const unsigned group = bytes[at] << 16U | bytes[at + 1] << 8U | bytes[at + 2];
    for (const unsigned shift : {18, 12, 6, 0}) text += kBase64Digits[group >> shift & 63U];
  }
  return text;
}

NumberGrid read_compressed_form(std::string_view text) {
  const std::size_t colon = text.find(':');
  Sides sides;
  if (colon != std::string_view::npos) sides = sides_in_value(std::string(text.substr(0, colon)));
  text.remove_prefix(colon + 1);
  std::vector<std::uint8_t> bytes;
  std::size_t bits = 0;
  unsigned bit_count = 0;
  for (const char letter : text) {
    const std::size_t digit = kBase64Digits.find(letter);
    if (digit == std::string_view::npos) continue;  // zlib's checksum detects any real damage
    bits = bits << 6U | digit;
    bit_count += 6;
    if (bit_count < 8) continue;
    bit_count -= 8;
    bytes.push_back(static_cast<std::uint8_t>(bits >> bit_count));
  }
  uLongf length = kMaxGivenCells;
  std::vector<std::uint8_t> values(length);
  const bool intact = uncompress(values.data(), &length, bytes.data(), bytes.size()) == Z_OK;
  if (colon == std::string_view::npos) sides.assign(2, static_cast<int>(side_of(length)));
  std::size_t cells = 1;
  for (const int side : sides) cells *= side;
  if (!intact || sides.size() < 2 || cells != length) {
    refuse("{} is damaged; export the campaign again, or name a lattice file", kInlineName);
  }
  values.resize(length);
  return {.name = kInlineName,
          .sides = checked_sides(kInlineName, {sides.begin(), sides.end()}),
          .values = {values.begin(), values.end()}};
}

}  // namespace

bool is_inline_grid(std::string_view text) {
  const std::size_t start = text.find_first_not_of("0123456789* \n");
  return text.starts_with(kCompressedPrefix) ||
         (start != std::string_view::npos && text[start] == '(');
}

NumberGrid read_inline_grid(std::string_view text) {
  if (!text.starts_with(kCompressedPrefix)) return ReadableFormParser(text).parse();
  return read_compressed_form(text.substr(kCompressedPrefix.size()));
}

std::string inline_grid(std::span<const std::uint8_t> values, const Sides& sides) {
  constexpr std::size_t kLongestReadable = 1000;
  if (sides.size() == 2) {
    if (std::string text = readable_form(values, sides[1]); text.size() <= kLongestReadable) {
      return text;
    }
  }
  return compressed_form(values, sides);
}

}  // namespace pottsnuc::input
