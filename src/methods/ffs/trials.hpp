// The two kinds of sampling in forward flux: the flux run, and trials from stored lattices.
#pragma once

#include <cstdint>
#include <exception>
#include <span>
#include <vector>

#include "methods/ffs/trajectory.hpp"

namespace pottsnuc::ffs {

/// A uniform random number below `count`. Each key and `draw` gives an independent one.
inline std::size_t random_index(StreamKey key, std::int64_t draw, std::size_t count) {
  return derive_key(key, Purpose::ffs_choice, 0, static_cast<std::uint64_t>(draw)).low % count;
}

/// The lattices that have crossed one interface. If they would fill too much memory, a uniform
/// sample of them is kept (reservoir sampling), which leaves the estimate unbiased.
struct Crossings {
  static constexpr std::size_t kBytesOfAnEntry = 32;
  static constexpr std::size_t kBytes = std::size_t{16} << 20U;
  static constexpr std::size_t kLeastKept = 4;

  std::int64_t count = 0;
  std::size_t first_bytes = 0;  ///< of the lattices that were kept before sampling began
  std::vector<Configuration> kept;

  /// Counts a crossing. `make` gives its Configuration, and is called only if that is kept.
  void add(StreamKey key, const auto& make) {
    ++count;
    if (first_bytes < kBytes || kept.size() < kLeastKept) {
      kept.push_back(make());
      first_bytes += kBytesOfAnEntry + kept.back().lattice.bytes();
      return;
    }
    const std::size_t place = random_index(key, count, static_cast<std::size_t>(count));
    if (place < kept.size()) kept[place] = make();
  }

  void serialize(auto& archive) { archive(count, first_bytes, kept); }
};

/// One long trajectory, which counts how often it reaches the first interface after leaving the
/// basin. After a decay it starts again, as the next direct run would.
struct FluxRun {
  StreamKey key;
  Basin basin;
  Level interface = 0;
  std::int64_t warm_up = 0;  ///< sweeps before the counting starts
  std::int64_t length = 0;   ///< sweeps that count; may be raised once run() has finished
  /// Whether the warm-up must still be lengthened by the time to the first crossing. The basin can
  /// hold a state that is reached late, such as a filled pore.
  bool settles = false;

  Crossings crossings{};
  std::int64_t waiting = 0;  ///< the counted sweeps from a visit to the basin to the next crossing
  bool begun = false;
  bool crossed = false;  ///< since it was last in the basin

  bool run(Trajectory& trajectory);

  [[nodiscard]] double flux() const {
    return static_cast<double>(crossings.count) / static_cast<double>(length);
  }
  void serialize(auto& archive) {
    archive(key, basin, interface, warm_up, length, settles, crossings, waiting, begun, crossed);
  }

 private:
  bool settle(Trajectory& trajectory);
};

/// Thrown if a trial neither returns to the basin nor reaches its target in kLongestTrial sweeps.
struct TrialStalled : std::exception {};
inline constexpr std::int64_t kLongestTrial = 1'000'000'000;

/// A set of trajectories from stored lattices. Each one fails when it returns to the basin, and
/// succeeds when it reaches the target.
struct Trials {
  /// What is recorded besides the counts.
  enum class Record : std::uint8_t { nothing, lattices, peaks };

  StreamKey key;
  Basin basin;
  Level target = 0;
  std::int64_t count = 0;  ///< may be raised once run() has finished
  Record record = Record::nothing;

  std::int64_t done = 0;
  std::int64_t successes = 0;
  std::int64_t sweeps = 0;
  std::int64_t success_sweeps = 0;
  std::int64_t success_ages = 0;      ///< the sum of Configuration::age at the target
  Crossings crossings{};              ///< with Record::lattices
  std::vector<Level> failed_peaks{};  ///< with Record::peaks, the highest level of each failure
  Level peak = -1;                    ///< of the trial under way; -1 between trials

  /// On average, each of `starts` is used equally often.
  bool run(Trajectory& trajectory, std::span<const Configuration> starts);

  [[nodiscard]] double probability() const {
    return static_cast<double>(successes) / static_cast<double>(count);
  }
  void serialize(auto& archive) {
    archive(key, basin, target, count, record, done, successes, sweeps, success_sweeps,
            success_ages, crossings, failed_peaks, peak);
  }

 private:
  Stop continue_trial(Trajectory& trajectory);
  void count_success(std::int64_t age, const auto& make_configuration);
};

}  // namespace pottsnuc::ffs
