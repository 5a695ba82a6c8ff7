#include "points/seed.hpp"

#include <algorithm>

#include "model/rules.hpp"
#include "sampling/decay.hpp"

namespace pottsnuc {
namespace {

/// The energy of the initial lattice above that of the lattice without the seed, in units of kT.
double seed_energy(const Parameters& model, const Geometry& geometry) {
  const std::span<const State> lattice = geometry.layout().lattice.cells();
  const State metastable = initial_state(model);
  std::int64_t half_bonds = 0;
  std::int64_t in_field = 0;
  for (std::int64_t site = 0; site < geometry.site_count(); ++site) {
    if (lattice[site] == metastable) continue;
    in_field += (lattice[site] == kFieldState ? 1 : 0) - (metastable == kFieldState ? 1 : 0);
    for (const std::int64_t other : geometry.neighbours(site)) {
      if (other == kNoSite || lattice[other] == lattice[site]) continue;
      half_bonds += lattice[other] == metastable ? 2 : 1;
    }
  }
  return bond_energy(model) * static_cast<double>(half_bonds) / 2 -
         model.field * static_cast<double>(in_field);
}

/// Plain runs that share a budget of sweeps.
class TrialRuns {
 public:
  TrialRuns(const RunSettings& settings, std::int64_t budget)
      : geometry_(settings.geometry()),
        metastable_(initial_state(settings.model)),
        key_(derive_key(run_key(Seed{}, settings.model, 0), Purpose::probe, 4)),
        decay_(settings),
        budget_(budget) {}

  /// Returns how many of the seed's sites had left the metastable state when the last run ended, or
  /// 0 if any run decayed.
  std::int64_t run_without_seed(SeedTrial& found) {
    constexpr double kEnoughDecays = 10;
    const std::vector<State> lattice = geometry_.lattice_without_seed();
    for (std::int64_t left = budget_; left > 0 && found.decays_without_seed < kEnoughDecays;) {
      decay_.load(next_key(), 0, lattice);
      found.decays_without_seed += advance_to(left) ? 1 : 0;
      found.sweeps_without_seed += static_cast<double>(decay_.sweep());
      left -= decay_.sweep();
    }
    return found.decays_without_seed > 0 ? 0 : left_of_seed();
  }

  /// The longest time that one of a few seeds takes to grow, or to shrink to `dissolved` sites.
  double longest_decision(std::int64_t dissolved) {
    constexpr int kRuns = 16;
    std::int64_t longest = 0;
    std::int64_t left = budget_;
    for (int run = 0; run < kRuns; ++run) {
      decay_.start(next_key());
      while (!advance_to(decay_.sweep() + 1 + decay_.sweep() / 8) && left_of_seed() > dissolved) {
        if (decay_.sweep() > left) return INFINITY;
      }
      longest = std::max(longest, decay_.sweep());
      left -= decay_.sweep();
    }
    return static_cast<double>(longest);
  }

 private:
  StreamKey next_key() { return derive_key(key_, Purpose::probe, 0, runs_++); }

  /// Returns whether the lattice has decayed.
  bool advance_to(std::int64_t sweep) {
    decay_.advance(sweep, {.low = decay_.nucleated_count() + 1});
    return decay_.remaining() <= decay_.nucleated_count();
  }

  std::int64_t left_of_seed() {
    const std::span<const State> given = geometry_.layout().lattice.cells();
    std::int64_t count = 0;
    for (const Segment& segment : decay_.droplet_sites()) {
      count += std::ranges::count_if(given.subspan(segment.start, segment.length),
                                     [&](State state) { return state != metastable_; });
    }
    return count;
  }

  Geometry geometry_;
  State metastable_;
  StreamKey key_;
  Decay decay_;
  std::int64_t budget_;
  std::uint64_t runs_ = 0;
};

}  // namespace

// In equilibrium the metastable state is exp(ΔE) times as likely as the seed. A chain that starts
// from the seed therefore spends at most that multiple of the seed's own time in it, on average.
// Pinned sites and vacancies can make other states last that are likelier than both.
bool dissolving_may_matter(const RunSettings& settings) {
  constexpr double kHarmlessEnergy = -10;
  const Geometry geometry = settings.geometry();
  if (geometry.seed_count() == 0) return false;
  return geometry.free_count() < geometry.site_count() || field_varies(settings.model) ||
         seed_energy(settings.model, geometry) > kHarmlessEnergy;
}

SeedTrial try_seed(const RunSettings& settings) {
  constexpr std::int64_t kUpdates = 30'000'000;
  constexpr std::int64_t kFewestSweeps = 200;
  constexpr std::int64_t kMostSites = 1 << 22;
  // The longest of 16 exponential times is about 3.4 times their mean.
  constexpr double kMargin = 6;
  const std::int64_t sites = site_count(settings.model);
  if (sites > kMostSites) return {};
  TrialRuns runs(
      {.model = settings.model, .threshold = settings.threshold, .layout = settings.layout},
      std::max(kUpdates / std::max<std::int64_t>(sites, 256), kFewestSweeps));
  SeedTrial found;
  const std::int64_t dissolved = runs.run_without_seed(found);
  // Seeds that look dissolved from the start tell nothing.
  if (2 * dissolved < settings.geometry().seed_count()) {
    found.decision_time = kMargin * runs.longest_decision(dissolved);
  }
  return found;
}

}  // namespace pottsnuc
