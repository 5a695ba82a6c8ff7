#pragma once

#include <cstdint>
#include <vector>

#include "methods/ffs/walker.hpp"

namespace pottsnuc::ffs {

/// The `index`-th choice that a key makes among `count` things, each as likely as any other.
inline std::size_t choose(StreamKey key, std::int64_t index, std::size_t count) {
  return derive_key(key, Purpose::ffs_choice, 0, static_cast<std::uint64_t>(index)).low % count;
}

/// The lattices that arrived at one interface or, if they would fill too much memory, a uniform
/// sample of them, which leaves the estimate unbiased.
struct Pool {
  // These decide which lattices are kept, and so are part of stored results.
  static constexpr std::size_t kBytesOfAnEntry = 32;
  static constexpr std::size_t kBytes = std::size_t{16} << 20U;
  static constexpr std::size_t kLeastKept = 4;

  std::int64_t arrivals = 0;
  std::size_t first_bytes = 0;  ///< of the lattices that filled the pool
  std::vector<Configuration> kept;

  /// Counts an arrival. `make` gives its Configuration, and is called only if that is kept.
  void add(StreamKey key, const auto& make) {
    ++arrivals;
    if (first_bytes < kBytes || kept.size() < kLeastKept) {
      kept.push_back(make());
      first_bytes += kBytesOfAnEntry + kept.back().lattice.bytes();
      return;
    }
    const std::size_t place = choose(key, arrivals, static_cast<std::size_t>(arrivals));
    if (place < kept.size()) kept[place] = make();
  }

  void serialize(auto& archive) { archive(arrivals, first_bytes, kept); }
};

}  // namespace pottsnuc::ffs
