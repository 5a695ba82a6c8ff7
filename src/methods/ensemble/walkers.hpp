// The weights of the walkers, and their resampling.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "methods/ensemble/bins.hpp"
#include "model/generators.hpp"

namespace pottsnuc::ensemble {

/// One walker for each lane of the kernel. A lane with weight 0 is idle.
struct Walkers {
  std::vector<double> weights = std::vector<double>(kLanes, 1.0 / kLanes);
  std::vector<Bin> bins = std::vector<Bin>(kLanes);
  /// The last sweep at which each walker, or its ancestor, was seen in the basin or crossed it.
  std::vector<std::int32_t> basin_times = std::vector<std::int32_t>(kLanes);
  /// 1 while a walker holds a seed droplet that has never dissolved.
  std::vector<std::uint8_t> seeded = std::vector<std::uint8_t>(kLanes);
  /// For each bin, as of the last resampling. It is 0 for a bin that has had no weight.
  std::vector<double> inverse_ideal_weights = std::vector<double>(kMostBins);
  /// The sum of weight × importance that resampling aims at, for each lane that it fills. It adapts
  /// so that the lanes freed by merging match those needed for splitting.
  double target_importance = 1;

  void copy(int from, int to) {
    weights[to] = weights[from];
    bins[to] = bins[from];
    basin_times[to] = basin_times[from];
    seeded[to] = seeded[from];
  }

  void serialize(auto& archive) {
    archive(weights, bins, basin_times, seeded, inverse_ideal_weights, target_importance);
  }
  /// Whether restored walkers have the right sizes, and lie in these bins.
  [[nodiscard]] bool fits(const Bins& all) const;
};

/// Merges light walkers in pairs within a bin, and splits heavy ones into the idle lanes. Each bin
/// keeps its weight exactly, and each lattice keeps its weight on average.
class Resampler {
 public:
  /// `total_importance` is the sum of weight × importance over the walkers. Returns the copies that
  /// the lattices must follow, which are valid until the next call.
  std::span<const multispin::LaneCopy> resample(Walkers& walkers,
                                                std::span<const double> importances,
                                                double total_importance, SplitMix& random,
                                                int lanes_to_fill = kLanes);

 private:
  using Lanes = std::array<std::uint16_t, kLanes + 1>;

  void classify(const Walkers& walkers);
  void merge(Walkers& walkers, SplitMix& random);
  int split(Walkers& walkers);

  Lanes light_{};
  Lanes heavy_{};
  Lanes idle_{};
  int light_count_ = 0;
  int heavy_count_ = 0;
  int idle_count_ = 0;
  std::array<multispin::LaneCopy, kLanes> copies_{};
  int copy_count_ = 0;
};

}  // namespace pottsnuc::ensemble
