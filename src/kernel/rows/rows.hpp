#pragma once

// The state of the vector path, which sweeps row by row. Within a row only the left neighbour is
// not known beforehand, and ising_inl.hpp, filter_inl.hpp and chain_inl.hpp each deal with that in
// their own way.

#include <array>
#include <cstdint>
#include <vector>

#include "kernel/rows/chain_table.hpp"
#include "kernel/sequential/run.hpp"

namespace pottsnuc {

struct Rows {
  /// Longer rows are taken in pieces, to stay in the first-level cache.
  static constexpr int kPiece = 2048;
  using Lookup = std::array<std::uint8_t, 16>;

  Rows(const Parameters& model, const SequentialRun& run);

  /// A row with more defects than this is swept without vectors.
  std::int64_t most_for_vectors;

  /// By whether the left neighbour is equal, then by ByteTable::site_class() without it: an
  /// unmarked site may change if min(byte, 254) is below this. Unequal covers equal.
  alignas(16) std::array<Lookup, 2> change_below{};

  /// For q = 2, by the left neighbour, then by ising_index(): an unmarked site flips if
  /// max(byte, 1) is below this, and stays if it is above.
  alignas(16) std::array<Lookup, 2> flip_below{};
  /// The same for the whole of v, and first by `marked`.
  std::array<std::array<std::array<std::uint64_t, 8>, 2>, 2> flip_below_v{};

  static int ising_index(int self, int right, int up, int down) {
    return 4 * self + right + up + down;
  }

  ChainTable chain;
  /// How many sites changed in the last piece; from that the next one's method is picked.
  std::int64_t changes = 0;

  /// The top bytes of the updates from drawn_begin to drawn_end, and room to read on.
  alignas(64) std::array<std::uint64_t, kPiece / 8 + 16> drawn{};
  std::int64_t drawn_begin = 0;
  std::int64_t drawn_end = 0;

  /// A bit for each site of the present piece; all clear between pieces.
  std::array<std::uint64_t, kPiece / 64> marked{};

  /// The sites of each row that are not in the initial state.
  std::vector<std::int32_t> defects;
};

/// Consecutive sites of one row.
struct Piece {
  State* states;
  const std::uint8_t* top_bytes;
  std::int64_t count;
  std::int64_t time;  ///< of the first update
};

}  // namespace pottsnuc
