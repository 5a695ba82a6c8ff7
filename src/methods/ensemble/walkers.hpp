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
  /// The last sweep at which each walker, or its ancestor, was seen in the basin.
  std::vector<std::int32_t> basin_times = std::vector<std::int32_t>(kLanes);
  /// The sum of weight × importance that resampling aims at, in units of kLanes. It adapts so that
  /// the lanes freed by merging match those needed for splitting.
  double target_importance = 1;

  void serialize(auto& archive) { archive(weights, bins, basin_times, target_importance); }
};

/// Merges light walkers in pairs within a bin, and splits heavy ones into the idle lanes. Each bin
/// keeps its weight exactly, and each lattice keeps its weight on average.
class Resampler {
 public:
  /// `total_importance` is the sum of weight × importance over the walkers. Returns the copies that
  /// the lattices must follow, which are valid until the next call.
  std::span<const multispin::LaneCopy> resample(Walkers& walkers,
                                                std::span<const double> importances,
                                                double total_importance, SplitMix& random);

 private:
  using Lanes = std::array<std::uint16_t, kLanes + 1>;

  void classify(const Walkers& walkers);
  void merge(Walkers& walkers, SplitMix& random);
  int split(Walkers& walkers);

  std::array<double, kMostBins> inverse_ideal_weights_{};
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
