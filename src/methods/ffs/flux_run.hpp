#pragma once

#include <cstdint>

#include "methods/ffs/pool.hpp"

namespace pottsnuc::ffs {

/// One long trajectory, which counts how often it reaches the first interface after leaving the
/// basin. After a decay it starts again as the next direct run would.
struct FluxRun {
  StreamKey key;
  Basin basin;
  Level interface = 0;
  std::int64_t warm_up = 0;  ///< sweeps before the counting starts
  std::int64_t length = 0;   ///< sweeps that count; may be raised once run() has finished

  Pool crossings{};
  bool begun = false;
  bool crossed = false;  ///< since it was last in the basin

  /// Tells whether it has finished; else the walker's allowance is spent.
  bool run(Walker& walker);

  [[nodiscard]] double flux() const {
    return static_cast<double>(crossings.arrivals) / static_cast<double>(length);
  }
  void serialize(auto& archive) {
    archive(key, basin, interface, warm_up, length, crossings, begun, crossed);
  }
};

}  // namespace pottsnuc::ffs
