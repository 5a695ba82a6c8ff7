#pragma once

// The state of the vector path, which takes the helical lattice as one string, in blocks of 64
// sites. Of a site's neighbours, the left one is not known beforehand, and if rows are short
// neither is the upper one. ising_inl.hpp, filter_inl.hpp and chain_inl.hpp each deal with that in
// their own way.

#include <array>
#include <cstdint>

#include "kernel/blocks/chain_table.hpp"
#include "kernel/sequential/run.hpp"

namespace pottsnuc {

struct Blocks {
  /// Blocks are taken in pieces of up to so many sites, to stay in the first-level cache.
  static constexpr int kPiece = 2048;
  /// With shorter rows, one block would hold sites on both sides of the seam.
  static constexpr int kShortestRow = 9;
  /// From this length on, a row is best made after the one above it is stored.
  static constexpr int kLongRow = 256;
  /// For a vector look-up, which may begin at any of the first three entries.
  using Lookup = std::array<std::uint8_t, 18>;

  explicit Blocks(const SequentialRun& run);

  /// By ByteTable::site_class(): an unmarked site with that many like neighbours or more may change
  /// if min(byte, 254) is below this.
  Lookup change_below{};

  /// For q = 2, by 8 × the site's state plus those of its neighbours: an unmarked site flips if
  /// max(byte, 1) is below this, and stays if it is above.
  Lookup flip_below{};
  /// The same for the whole of v, and first by `marked`.
  std::array<std::array<std::uint64_t, 16>, 2> flip_below_v{};

  /// The top bytes of the present piece, and room to read on.
  alignas(64) std::array<std::uint64_t, kPiece / 8 + 16> drawn{};
  /// A bit for each marked site of the present piece; all clear between pieces.
  std::array<std::uint64_t, kPiece / 64> marked{};

  ChainTable chain;
  /// Whether the last piece had so many changes that the chain beats the filter.
  bool busy = false;
};

}  // namespace pottsnuc
