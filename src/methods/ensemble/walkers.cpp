#include "methods/ensemble/walkers.hpp"

#include <algorithm>

namespace pottsnuc::ensemble {
namespace {

// Merging adds variance, so a walker is left alone while the ratio of its weight to the ideal one
// for its bin is between these limits.
constexpr double kLightRatio = 0.6;
constexpr double kHeavyRatio = 1.7;

}  // namespace

bool Walkers::fits(const Bins& all) const {
  return weights.size() == kLanes && bins.size() == kLanes && basin_times.size() == kLanes &&
         seeded.size() == kLanes && inverse_ideal_weights.size() == kMostBins &&
         std::ranges::max(bins) < all.count();
}

std::span<const multispin::LaneCopy> Resampler::resample(Walkers& walkers,
                                                         std::span<const double> importances,
                                                         double total_importance, SplitMix& random,
                                                         int lanes_to_fill) {
  const double scale = walkers.target_importance * lanes_to_fill / total_importance;
  for (std::size_t bin = 0; bin < importances.size(); ++bin) {
    walkers.inverse_ideal_weights[bin] = scale * importances[bin];
  }
  classify(walkers);
  merge(walkers, random);
  // The aim is that 1% of the lanes stay idle, so that few splits have to wait.
  const double spare = split(walkers) - (kLanes - lanes_to_fill);
  const double surplus = std::max(spare / lanes_to_fill - 0.01, -0.5);
  walkers.target_importance =
      std::clamp(walkers.target_importance * (1 + 0.2 * surplus), 0.25, 4.0);
  return std::span(copies_).first(copy_count_);
}

void Resampler::classify(const Walkers& walkers) {
  const double* const weights = walkers.weights.data();
  const Bin* const bins = walkers.bins.data();
  int light = 0;
  int heavy = 0;
  // The comparisons are unpredictable, so the lists are filled without branches.
  for (int lane = 0; lane < kLanes; ++lane) {
    const double ratio = weights[lane] * walkers.inverse_ideal_weights[bins[lane]];
    light_[light] = heavy_[heavy] = static_cast<std::uint16_t>(lane);
    light += static_cast<int>(ratio < kLightRatio);
    heavy += static_cast<int>(ratio > kHeavyRatio);
  }
  light_count_ = light;
  heavy_count_ = heavy;
}

void Resampler::merge(Walkers& walkers, SplitMix& random) {
  double* const weights = walkers.weights.data();
  std::array<std::int16_t, kMostBins> waiting;
  waiting.fill(-1);
  idle_count_ = 0;
  for (const std::uint16_t lane : std::span(light_).first(light_count_)) {
    const Bin bin = walkers.bins[lane];
    const int other = waiting[bin];
    if (weights[lane] == 0) {
      idle_[idle_count_++] = lane;
    } else if (other < 0) {
      waiting[bin] = static_cast<std::int16_t>(lane);
    } else {
      // One of the two survives, chosen by weight. Masks replace branches that are unpredictable.
      const double sum = weights[lane] + weights[other];
      const double uniform = unit_interval(random());
      const int kept = other ^ ((lane ^ other) & -static_cast<int>(uniform * sum < weights[lane]));
      const int freed = lane ^ other ^ kept;
      weights[kept] = sum;
      weights[freed] = 0;
      idle_[idle_count_++] = static_cast<std::uint16_t>(freed);
      waiting[bin] = static_cast<std::int16_t>(
          kept | -static_cast<int>(sum * walkers.inverse_ideal_weights[bin] >= kLightRatio));
    }
  }
}

/// Returns the number of idle lanes less the number that the heavy walkers asked for.
int Resampler::split(Walkers& walkers) {
  const auto heavy = std::span(heavy_).first(heavy_count_);
  const auto extra_copies = [&](int lane) {
    return walkers.weights[lane] * walkers.inverse_ideal_weights[walkers.bins[lane]] - 1;
  };
  double wanted = 0;
  for (const int lane : heavy) wanted += extra_copies(lane);
  const double granted = wanted > idle_count_ ? idle_count_ / wanted : 1;

  copy_count_ = 0;
  double due = 0.499;  // Carrying the remainder along rounds the total to the nearest number.
  for (const std::uint16_t lane : heavy) {
    due += granted * extra_copies(lane);
    const int end = static_cast<int>(due);
    walkers.weights[lane] /= 1 + end - copy_count_;
    for (; copy_count_ < end; ++copy_count_) copies_[copy_count_] = {lane, idle_[copy_count_]};
  }
  for (const auto [from, to] : std::span(copies_).first(copy_count_)) walkers.copy(from, to);
  return idle_count_ - static_cast<int>(wanted);
}

}  // namespace pottsnuc::ensemble
