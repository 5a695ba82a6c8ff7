// Reads an array of whole numbers from a text file or a NumPy file.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>
#include "model/lattice.hpp"

namespace pottsnuc::input {

/// The largest side of a given lattice. Each batch of runs carries the lattice to its worker.
inline constexpr std::int64_t kMaxGivenSize = 2048;
inline constexpr std::int64_t kMaxGivenCells = kMaxGivenSize * kMaxGivenSize;

/// The numbers of a file, before it is known whether they are states, spins or flags.
struct NumberGrid {
  std::string name;  ///< of the file, for messages
  Sides sides{};
  std::vector<std::int32_t> values{};  ///< row by row
  std::vector<std::size_t> lines{};    ///< the line of each row; empty unless it came from text

  /// Where a value stands, such as "seed.txt:12, column 3" or "seed.npy[11, 2]".
  [[nodiscard]] std::string place(std::size_t index) const;
};

inline bool is_small_whole_number(double number) {
  return std::abs(number) < 1e9 && number == static_cast<std::int32_t>(number);
}

// These throw an InputError that gives the place and the remedy.

/// Text with unequal sides could also be a labelled table or several frames, so it must have one of
/// the `rectangles` that the user has stated.
NumberGrid read_text_grid(std::string_view text, const std::string& name,
                          std::span<const Sides> rectangles = {});
NumberGrid read_npy_grid(std::string_view bytes, const std::string& name);

inline bool is_npy(std::string_view bytes) { return bytes.starts_with("\x93NUMPY"); }

/// Refuses sides beyond the limits, and returns the others.
Sides checked_sides(const std::string& name, const std::vector<std::size_t>& sides);

}  // namespace pottsnuc::input
