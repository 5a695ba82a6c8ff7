#pragma once

#include <cstdint>
#include <vector>

#include "methods/ffs/walker.hpp"

namespace pottsnuc::ffs {

/// A short look at the metastable state, to find where it spends its time.
struct Survey {
  StreamKey key;

  std::vector<Level> levels{};
  std::vector<std::int64_t> spins{};
  bool begun = false;

  /// Tells whether it has finished; else the walker's allowance is spent.
  bool run(Walker& walker);

  /// The user's basin, or one that holds the lattice about half of the time.
  /// Throws SamplingError if the lattice does not come back to it.
  [[nodiscard]] Basin basin(const Problem& problem) const;

  void serialize(auto& archive) { archive(key, levels, spins, begun); }
};

}  // namespace pottsnuc::ffs
