// Reads a square of whole numbers from a text file or a NumPy file.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace pottsnuc::input {

/// The largest side of a given lattice. Each batch of runs carries the lattice to its worker.
inline constexpr std::int64_t kMaxGivenSize = 2048;

/// The numbers of a file, before it is known whether they are states, spins or flags.
struct NumberGrid {
  std::string name;  ///< of the file, for messages
  std::size_t size = 0;
  std::vector<std::int32_t> values{};  ///< row by row
  std::vector<std::size_t> lines{};    ///< the line of each row; empty unless it came from text

  /// Where a value stands, such as "seed.txt:12, column 3" or "seed.npy[11, 2]".
  [[nodiscard]] std::string place(std::size_t index) const;
};

inline bool is_small_whole_number(double number) {
  return std::abs(number) < 1e9 && number == static_cast<std::int32_t>(number);
}

// These throw an InputError that gives the place and the remedy.

NumberGrid read_text_grid(std::string_view text, const std::string& name);
NumberGrid read_npy_grid(std::string_view bytes, const std::string& name);

inline bool is_npy(std::string_view bytes) { return bytes.starts_with("\x93NUMPY"); }

/// Refuses a shape that is not a square of a legal size. `note` is added to the message.
void check_shape(const std::string& name, std::size_t rows, std::size_t columns,
                 std::string_view note = "");

}  // namespace pottsnuc::input
