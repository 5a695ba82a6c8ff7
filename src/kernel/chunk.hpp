#pragma once

// The state of the vector path, which takes a sweep in chunks of consecutive sites. Vectors make a
// guess at a chunk's new states and list the sites where it may be wrong. Those are updated one by
// one, then the sites that read a changed one, and so on. What no longer changes obeys the
// recurrence at every site, and so is the sequential result.

#include <array>
#include <cstdint>

#include "kernel/sequential_run.hpp"

namespace pottsnuc {

struct Chunk {
  static constexpr int kMaxSites = 2048;
  using Lookup = std::array<std::uint8_t, 16>;
  using SiteList = std::array<std::uint16_t, 2 * kMaxSites + 128>;

  explicit Chunk(const SequentialRun& run);

  /// How many sites to take at a time.
  int length;

  /// By ByteTable::site_class(): an unmarked site may change if min(byte, 254) is below this.
  alignas(16) Lookup change_below{};
  /// For q = 2, by left and then by right + up + down + 4·self: an unmarked site flips if
  /// max(byte, 1) is below this, and stays if it is above.
  alignas(16) std::array<Lookup, 2> flip_below{};

  /// The states before the sweep, and those of the next row too where rows are short.
  alignas(64) std::array<State, 2 * kMaxSites + 128> before{};
  alignas(64) std::array<std::uint64_t, kMaxSites / 8 + 24> words{};  ///< of top bytes
  std::array<bool, kMaxSites> marked{};
  std::array<std::uint16_t, kMaxSites> marks{};
  std::array<SiteList, 2> doubtful{};
};

}  // namespace pottsnuc
