// Whether the walkers have forgotten how they started.
#pragma once

#include <cstdint>
#include <vector>

#include "methods/ensemble/walkers.hpp"

namespace pottsnuc::ensemble {

/// Watches, during the measurement, for *lingering* walkers: those that have stayed on one side of
/// the median bin for most of a burn-in time. They are in a state that has not had the time to
/// relax, so the decay rate may change later even though it is constant now.
class Lingering {
 public:
  Lingering() = default;
  Lingering(int bins, int median, std::int64_t burn_in);

  [[nodiscard]] bool is_watching() const { return !weights_.empty(); }
  /// The walkers' weights must add up to 1.
  void observe(const Walkers& walkers, std::int64_t time);
  /// The rate at which weight gathers in lasting states above the median.
  [[nodiscard]] double filling_rate(std::int64_t time) const;
  /// Whether the lingering weight cannot change this decay rate noticeably.
  [[nodiscard]] bool is_negligible(double rate, std::int64_t time) const;

  void serialize(auto& archive) {
    archive(median_, age_, observations_, weights_, lingering_, last_below_);
  }
  [[nodiscard]] bool fits(const Bins& bins) const;

 private:
  std::int32_t median_ = 0;
  std::int64_t age_ = 0;
  double observations_ = 0;
  // For each bin, sums over the observations.
  std::vector<double> weights_;
  std::vector<double> lingering_;
  double last_below_ = 0;  ///< the lingering weight below the median at the last observation
};

}  // namespace pottsnuc::ensemble
