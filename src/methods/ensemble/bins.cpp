#include "methods/ensemble/bins.hpp"

#include <algorithm>
#include <cmath>

#include "model/portable_math.hpp"
#include "model/rules.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc::ensemble {
namespace {

/// Uses the leading terms of the low-temperature series for the number of small clusters.
int like_neighbours_for(const RunSettings& settings) {
  double background = WorkModel(settings).isolated_spins();
  int like = 0;
  for (; like < 3 && background > 0.5; ++like) background *= growth_odds(settings.model);
  return like;
}

}  // namespace

double growth_odds(const Parameters& model) {
  const double bond = bond_energy(model);
  return 4 * portable_exp(std::abs(model.field) - 2 * bond);
}

Bins::Bins(const RunSettings& settings) : like_neighbours_(like_neighbours_for(settings)) {
  // The free energy of a small droplet grows as the root of its size, so bins that are even in the
  // root differ by similar factors in probability. Large droplets need only a fixed relative width.
  constexpr double kBinsPerRoot = 3;
  constexpr double kRelativeWidth = 0.06;
  const std::int64_t sites = settings.geometry().free_count();
  double next_edge = 0;
  for (std::int64_t level = 0; level <= sites; ++level) {
    const auto size = static_cast<double>(level);
    if (size >= next_edge) {
      lowest_levels_.push_back(level);
      next_edge += std::max({2 * std::sqrt(size) / kBinsPerRoot, kRelativeWidth * size, 1.0});
    }
    bin_of_level_.push_back(static_cast<Bin>(count() - 1));
  }
}

void Bins::assign(multispin::Lattices& lattices, LaneBins& bins) const {
  multispin::LaneCounts levels;
  lattices.count_clustered(like_neighbours_, levels);
  const Bin* const table = bin_of_level_.data();
  for (int lane = 0; lane < kLanes; ++lane) bins[lane] = table[levels[lane]];
}

}  // namespace pottsnuc::ensemble
