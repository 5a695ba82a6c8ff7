#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "methods/ffs/pool.hpp"

namespace pottsnuc::ffs {

/// A set of trajectories from stored lattices, each followed until it falls back into the basin or
/// reaches the target.
struct Trials {
  enum class Record : std::uint8_t { count, lattices, peaks };

  StreamKey key;
  Basin basin;
  Level target = 0;
  std::int64_t count = 0;  ///< may be raised once run() has finished
  Record record = Record::count;

  std::int64_t done = 0;
  std::int64_t successes = 0;
  std::int64_t sweeps = 0;
  std::int64_t success_sweeps = 0;
  Pool arrivals{};                    ///< with Record::lattices
  std::vector<Level> failed_peaks{};  ///< with Record::peaks, how far each failure came
  Level peak = -1;                    ///< of the trial under way; -1 between trials

  /// Tells whether all have ended; else the walker's allowance is spent. Each of `starts` is
  /// expected to be used equally often.
  bool run(Walker& walker, std::span<const Configuration> starts);

  [[nodiscard]] double probability() const {
    return static_cast<double>(successes) / static_cast<double>(count);
  }
  void serialize(auto& archive) {
    archive(key, basin, target, count, record, done, successes, sweeps, success_sweeps, arrivals,
            failed_peaks, peak);
  }

 private:
  Stop follow(Walker& walker);
  void succeed(const auto& make_configuration);
};

}  // namespace pottsnuc::ffs
