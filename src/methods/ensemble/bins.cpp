#include "methods/ensemble/bins.hpp"

#include <algorithm>
#include <cmath>

#include "model/portable_math.hpp"
#include "model/rules.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc::ensemble {
namespace {

/// Roughly, the odds that a single flipped spin gains a neighbour before it vanishes.
double growth_odds(const Parameters& model) {
  const double bond = bond_energy(model);
  const int neighbours = lattice_type(model).neighbours();
  return neighbours * portable_exp(std::abs(model.field) - (neighbours - 2) * bond);
}

/// Uses the leading terms of the low-temperature series for the number of small clusters.
int like_neighbours_for(const RunSettings& settings) {
  if (splits_within_sweeps(settings)) return 0;
  double background = WorkModel(settings).isolated_spins();
  int like = 0;
  // Among six neighbours, four hide the thermal clusters of a warm lattice. On a colder one they
  // would hide the new layers by which a faceted droplet grows.
  const int neighbours = lattice_type(settings.model).neighbours();
  const int most = std::min(neighbours - 1, growth_odds(settings.model) > 0.35 ? 4 : 3);
  for (; like < most && background > 0.5; ++like) background *= growth_odds(settings.model);
  return like;
}

}  // namespace

bool is_too_cold(const Parameters& model) {
  // These limits come from the scatter at q = 2 to 15. At q > 2 the other rules grow droplets
  // q - 1 times more slowly than the heat bath, and so have far fewer such sweeps.
  return growth_odds(model) < (model.q > 2 && model.rule != Rule::heat_bath ? 0.012 : 0.047);
}

bool splits_within_sweeps(const RunSettings& settings) {
  const Parameters& model = settings.model;
  const double odds = std::min(growth_odds(model), 1.0);
  const double spins = WorkModel(settings).isolated_spins();
  // A small lattice has so few flips that all the lanes together seldom see three in one sweep.
  const bool has_few_flips = kLanes * spins * odds * odds < 3;
  // Multispin lanes share their sequence of sites, which on a tiny lattice decides much.
  const bool is_tiny = model.order == Order::random && settings.geometry().free_count() <= 32;
  return is_too_cold(model) || has_few_flips || is_tiny;
}

Bins::Bins(const RunSettings& settings) : like_neighbours_(like_neighbours_for(settings)) {
  // The free energy of a small droplet grows as the root of its size, so bins that are even in the
  // root differ by similar factors in probability. Large droplets need only a fixed relative width.
  constexpr double kBinsPerRoot = 3;
  constexpr double kRelativeWidth = 0.06;
  // On a cold lattice, each site changes the probability by a large factor.
  const double per_root = splits_within_sweeps(settings) ? 0 : 2 / kBinsPerRoot;
  constexpr double kLargestExactLevel = 64;
  const std::int64_t sites = settings.geometry().free_count();
  double next_edge = 0;
  for (std::int64_t level = 0; level <= sites; ++level) {
    const auto size = static_cast<double>(level);
    if (size >= next_edge) {
      lowest_levels_.push_back(level);
      const double relative = size > kLargestExactLevel ? kRelativeWidth * size : 1;
      next_edge += std::max(per_root * std::sqrt(size), relative);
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
