#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernel/sparse_lattice.hpp"

namespace pottsnuc::ffs {

/// A value of the order parameter. Every decayed lattice has the level Problem::decayed.
using Level = std::int64_t;

/// A lattice in the form that suits its Medium; the other form is empty.
struct StoredLattice {
  SparseLattice segments{};
  std::vector<State> states{};

  [[nodiscard]] std::size_t bytes() const {
    return segments.size() * sizeof(Segment) + states.size();
  }
  void serialize(auto& archive) {
    archive(segments);
    if (archive.format() >= 2) archive(states);
  }
};

struct Configuration {
  Level level = 0;
  StoredLattice lattice;

  void serialize(auto& archive) { archive(level, lattice); }
};

/// The metastable state: both limits hold. Any choice gives the same rate, and the limit on the
/// spins spares measuring the droplet while it is large. The default is never reached.
struct Basin {
  Level level = -1;
  std::int64_t spins = -1;

  void serialize(auto& archive) { archive(level, spins); }
};

}  // namespace pottsnuc::ffs
