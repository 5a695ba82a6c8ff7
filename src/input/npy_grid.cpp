// NumPy's .npy files, which numpy.lib.format describes.

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <functional>
#include <numeric>

#include "input/number_grid.hpp"
#include "input/text.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {
namespace {

constexpr std::size_t kMaxHeaderBytes = 10'000;  // NumPy's own limit

/// The header is a Python dictionary, which other programs write with any spaces and quotes.
class NpyHeader {
 public:
  NpyHeader(std::string_view text, const std::string& name) : text_(text), name_(name) {
    std::erase_if(text_, [](unsigned char letter) { return letter <= ' '; });
    std::ranges::replace(text_, '"', '\'');
  }

  /// The value of a key, without its quotes or parentheses.
  [[nodiscard]] std::string_view value(std::string_view key) const {
    const std::size_t found = text_.rfind(fmt::format("'{}':", key));
    if (found == std::string::npos) fail(key);
    const std::string_view rest = std::string_view(text_).substr(found + key.size() + 3);
    if (rest.starts_with('\'')) return rest.substr(1, rest.find('\'', 1) - 1);
    if (rest.starts_with('(')) return rest.substr(1, rest.find(')') - 1);
    return rest.substr(0, rest.find_first_of(",}"));
  }

  [[nodiscard]] bool by_columns() const {
    const std::string_view order = value("fortran_order");
    if (order != "True" && order != "False") fail("fortran_order");
    return order == "True";
  }

  [[nodiscard]] std::vector<std::size_t> shape() const {
    std::vector<std::size_t> lengths;
    for (const std::string_view length : split(value("shape"), ',')) {
      if (length.empty()) continue;
      const char* const end = length.data() + length.size();
      const auto read = std::from_chars(length.data(), end, lengths.emplace_back());
      // Python 2 wrote 8L.
      if (read.ec != std::errc() || (read.ptr != end && *read.ptr != 'L')) fail("shape");
    }
    return lengths;
  }

 private:
  [[noreturn]] void fail(std::string_view key) const {
    refuse("{}: its header has no valid {}; save the array with np.save", name_, key);
  }

  std::string text_;
  const std::string& name_;
};

struct NpyType {
  char kind = 0;  ///< b, i, u or f
  std::size_t width = 0;
  bool big_endian = false;
};

NpyType npy_type(std::string_view descr, const std::string& name) {
  constexpr auto kSpellings = std::to_array<std::string_view>(
      {"b1 ? bool", "i1 b int8", "i2 h int16", "i4 i int32", "i8 l q int64 int", "u1 B uint8",
       "u2 H uint16", "u4 I uint32", "u8 L Q uint64", "f2 e float16", "f4 f float32",
       "f8 d float64 float double"});
  const std::string_view type = descr.substr(descr.find_first_of("<>|=") == 0 ? 1 : 0);
  for (const std::string_view spellings : kSpellings) {
    if (std::ranges::count(split(spellings, ' '), type) == 0) continue;
    return {spellings[0], static_cast<std::size_t>(spellings[1] - '0'), descr[0] == '>'};
  }
  refuse("{}: the array is not of integers, booleans or floats; save array.astype(int)", name);
}

std::uint64_t unsigned_in(std::string_view bytes, bool big_endian) {
  std::uint64_t bits = 0;
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    const char byte = bytes[big_endian ? index : bytes.size() - 1 - index];
    bits = bits << 8U | static_cast<unsigned char>(byte);
  }
  return bits;
}

/// IEEE 754's binary16 has a sign, 5 bits of exponent and 10 of fraction.
double half_precision(std::uint64_t bits) {
  const auto exponent = static_cast<int>(bits >> 10U & 31U);
  const auto fraction = static_cast<double>(bits & 1023U);
  if (exponent == 31) return fraction == 0 ? INFINITY : NAN;
  const double size = std::ldexp(fraction + (exponent > 0 ? 1024 : 0), std::max(exponent, 1) - 25);
  return bits >> 15U == 0 ? size : -size;
}

double npy_number(std::string_view bytes, const NpyType& type) {
  const std::uint64_t bits = unsigned_in(bytes, type.big_endian);
  if (type.kind == 'b') return bits == 0 ? 0 : 1;
  if (type.kind == 'u') return static_cast<double>(bits);
  if (type.kind == 'i') {
    // Shifting up and down again extends the sign of a narrow integer.
    const std::size_t spare_bits = 8 * (sizeof bits - type.width);
    return static_cast<double>(static_cast<std::int64_t>(bits << spare_bits) >> spare_bits);
  }
  if (type.width == sizeof(double)) return std::bit_cast<double>(bits);
  if (type.width == sizeof(float)) return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  return half_precision(bits);
}

Sides npy_sides(const NpyHeader& header, const std::string& name) {
  const std::vector<std::size_t> shape = header.shape();
  if (shape.size() != 2 && shape.size() != 3) {
    refuse("{}: the array has the shape ({}); save one with two or three axes, such as {}", name,
           fmt::join(shape, ", "),
           shape.size() > 2 ? "one frame or channel of it" : "array.reshape(L, L)");
  }
  return checked_sides(name, shape);
}

/// Where an element lies in a file whose first index is the fastest.
std::size_t fortran_index(std::size_t index, const Sides& sides) {
  std::size_t stored = 0;
  for (auto side = sides.rbegin(); side != sides.rend(); index /= *side++) {
    stored = stored * *side + index % *side;
  }
  return stored;
}

}  // namespace

NumberGrid read_npy_grid(std::string_view bytes, const std::string& name) {
  const auto take = [&](std::size_t count) {
    if (count > bytes.size()) refuse("{}: the file ends too soon; save the array again", name);
    const std::string_view taken = bytes.substr(0, count);
    bytes.remove_prefix(count);
    return taken;
  };
  const char major_version = take(8)[6];
  const std::size_t header_bytes = unsigned_in(take(major_version == 1 ? 2 : 4), false);
  if (header_bytes > kMaxHeaderBytes) {
    refuse("{}: its header has {} bytes, and the limit is {}; save a plain array with np.save",
           name, header_bytes, kMaxHeaderBytes);
  }
  const NpyHeader header(take(header_bytes), name);
  const NpyType type = npy_type(header.value("descr"), name);
  const bool by_columns = header.by_columns();

  NumberGrid grid{.name = name, .sides = npy_sides(header, name)};
  const std::size_t count = std::reduce(grid.sides.begin(), grid.sides.end(), 1, std::multiplies());
  const std::string_view data = take(count * type.width);
  if (is_npy(bytes)) refuse("{}: it holds several arrays; save each in its own file", name);
  if (!bytes.empty()) {
    refuse("{}: it has {} bytes more than its header's type and shape need; correct the header",
           name, bytes.size());
  }
  for (std::size_t index = 0; index < count; ++index) {
    const std::size_t stored = by_columns ? fortran_index(index, grid.sides) : index;
    const double number = npy_number(data.substr(stored * type.width, type.width), type);
    if (!is_small_whole_number(number)) {
      refuse("{}: {} is not a small whole number; save array.astype(int)", grid.place(index),
             number);
    }
    grid.values.push_back(static_cast<std::int32_t>(number));
  }
  return grid;
}

}  // namespace pottsnuc::input
