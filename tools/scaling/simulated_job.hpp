#pragma once

#include <cstdint>
#include <vector>

#include "store/posix_file.hpp"

namespace pottsnuc {

/// A point whose runs take exponentially distributed times.
struct SimulatedPoint {
  double mean_seconds = 0;
  std::int64_t replicas = 0;
};

struct SimulatedNetwork {
  double exchange_seconds = 0;  ///< of the master's time, for a message and its answer
  double delay_seconds = 0;     ///< each way
};

struct SimulatedJob {
  double seconds = 0;
  double efficiency = 0;  ///< computing time over ranks × seconds
  double master_seconds = 0;
  double publish_seconds = 0;
  std::int64_t messages = 0;
};

/// Runs the real dispatcher, encoding and store against simulated workers on a simulated clock.
/// The master's work advances that clock by the time that it really takes.
SimulatedJob simulate_job(const std::vector<SimulatedPoint>& points, int ranks,
                          const SimulatedNetwork& network, const Path& scratch_file);

}  // namespace pottsnuc
