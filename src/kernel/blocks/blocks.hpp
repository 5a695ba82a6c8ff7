#pragma once

// The block path, which makes sequential sweeps with vector instructions.
//
// It treats the lattice as one long string of sites, in blocks of 64. Consecutive blocks
// are processed together as a chunk. When a chunk begins, the new state of each site's left
// neighbour is not yet known, and if rows are short neither is that of its upper neighbour. There
// are three ways to handle this dependence. For q = 2 it has the form of the carries in an addition
// (ising_inl.hpp). For larger q, a filter finds the few sites that may change, and those are
// updated in order (filter_inl.hpp). If q is 3 or 4 and many sites change, a table gives each
// site's outcome for every left state (transitions_inl.hpp).
//
// On a lattice that is not plain, the vectors take the neighbours of the first and the last column
// from the other end of the row (sequential/layout_masks.hpp). The first site of a row then does
// not depend on the site before it, and the last depends on the new state of the first.

#include <array>
#include <cstdint>
#include <vector>

#include "kernel/sequential/run.hpp"
#include "model/update_table.hpp"

namespace pottsnuc {

/// For q up to 4, the outcome of an unmarked update for each state of the left neighbour. The index
/// is made of the top byte and the other four states. An entry has one byte for each left state,
/// which holds 8 times the new state. That is also the shift that selects the right byte of the
/// next site's entry, so one shift instruction makes one update.
class TransitionTable {
 public:
  static constexpr int kMostStates = 4;
  /// One change costs the filter about as much as this many sites cost the transition table. The
  /// value is empirical; the row "strong field" of tools/benchmark/speed_map.hpp depends on it.
  static constexpr int kSitesPerChange = 8;
  /// If a shift has one of these bits set, the update must be made by evaluate().
  static constexpr unsigned kNotLookedUp = 1, kUndecided = 2;

  static std::uint16_t index(State self, State right, State up, State down, std::uint8_t byte) {
    const auto states = static_cast<std::uint8_t>(((self * 4 + right) * 4 + up) * 4 + down);
    return static_cast<std::uint16_t>(states << 8U | byte);
  }
  static constexpr std::uint8_t shift_of(State state) { return static_cast<State>(8 * state); }
  static constexpr State state_of(std::uint8_t shift) { return shift / 8; }

  /// Entries are filled in when they are first used, since most never are.
  const std::uint32_t* entries() {
    if (entries_.empty()) entries_.assign(1U << 16U, 0x01010101 * kNotLookedUp);
    return entries_.data();
  }

  /// Makes an update from all bits of the draw, and fills in its entry. `left` and the result are
  /// shifts.
  std::uint8_t evaluate(const UpdateTable& exact, unsigned index, std::uint8_t left, Draw draw);

 private:
  std::vector<std::uint32_t> entries_;
};

/// The tables and buffers of the block path.
struct Blocks {
  /// The most sites in a chunk. Its random bytes and its three rows of states then take 8 KiB, and
  /// stay in the first-level cache.
  static constexpr int kChunkSites = 2048;
  static_assert(kChunkSites + 128 <= LayoutMasks::kReach);
  /// With shorter rows, the first and the last row would share a block, so each site is updated
  /// singly.
  static constexpr int kShortestRow = 9;
  /// From this row length on, a chunk is at most one row long, so that all upper neighbours are
  /// known. Shorter chunks would cost more than that saves. The value is empirical.
  static constexpr int kLongRow = 256;
  /// A table for a 16-byte vector lookup.
  using Lookup = std::array<std::uint8_t, 16>;

  explicit Blocks(const SequentialRun& run);

  /// Indexed by whether a neighbour is missing, and then by ByteTable::site_class(). An unmarked
  /// update of a site with at least that many equal neighbours can change it only if min(top byte,
  /// 254) is below the entry.
  std::array<Lookup, 2> change_below{};

  /// For q = 2, indexed by the sum of the neighbours that are not yet known, and then by 8 times
  /// the site plus the sum of the others (see IsingCases). An unmarked update flips the site if
  /// max(top byte, 1) is below the entry, and does not if it is above.
  std::array<Lookup, 3> flip_below{};
  /// The same bounds for all bits of v, for unmarked updates and for marked ones.
  std::array<std::array<std::array<std::uint64_t, 16>, 3>, 2> flip_below_v{};

  /// The top bytes of the present chunk, with room for vectors to read past its end.
  alignas(64) std::array<std::uint64_t, kChunkSites / 8 + 16> random_words{};
  /// One bit for each marked site of the present chunk. All are clear between chunks.
  std::array<std::uint64_t, kChunkSites / 64> marked{};

  TransitionTable transitions;
  /// Whether the last chunk had so many changes that the transition table is faster than the
  /// filter.
  bool many_changes = false;
};

}  // namespace pottsnuc
