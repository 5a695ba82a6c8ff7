#include "methods/committor/seed_tracker.hpp"

#include <algorithm>
#include <iterator>

namespace pottsnuc::committor {

using multispin::kLanes;
using multispin::LaneSet;

LaneSet SeedTracker::changed(const multispin::Lattices& lattices, std::uint32_t site) const {
  return only_favoured_ ? lattices.in_state(site, kFieldState)
                        : ~lattices.in_state(site, metastable_);
}

/// The sites that are changed in a quarter of the lattices without a seed, in increasing order.
/// They are listed at doubling times, and the last list counts that had stopped growing, so that
/// droplets which nucleate and spread are left out. The random stream depends on the model alone,
/// so that all replicas, of any seed, estimate the same committor.
std::vector<std::uint32_t> SeedTracker::often_changed(const RunSettings& settings,
                                                      multispin::Lattices& lattices) {
  constexpr int kOften = kLanes / 4;
  constexpr int kFirstTime = 4;
  constexpr int kLastTime = 512;
  const Geometry geometry = settings.geometry();
  if (geometry.free_count() == geometry.site_count() && geometry.exposed_count() == 0) return {};
  lattices.start(derive_key(run_key(Seed{}, settings.model, 0), Purpose::committor, 1));
  lattices.load(LaneSet::all(), geometry.lattice_without_seed());

  std::vector<std::uint32_t> steady;
  std::size_t earlier = 0;
  for (int time = kFirstTime, sweep = 0; time <= kLastTime; time *= 2) {
    for (; sweep < time; ++sweep) lattices.sweep();
    if (lattices.changed_at_least(settings.decayed_count()).count() > kLanes / 10) break;
    std::vector<std::uint32_t> sites = geometry.free_sites();
    const auto is_often_in_third_state = [&](std::uint32_t site) {
      LaneSet lanes = lattices.in_state(site, metastable_);
      lanes |= lattices.in_state(site, kFieldState);
      return (~lanes).count() >= kOften;
    };
    only_favoured_ |=
        settings.model.field > 0 && std::ranges::any_of(sites, is_often_in_third_state);
    std::erase_if(sites, [&](auto site) { return changed(lattices, site).count() < kOften; });
    if (sites.size() <= earlier + earlier / 4) steady = sites;
    earlier = sites.size();
  }
  return steady;
}

SeedTracker::SeedTracker(const RunSettings& settings, multispin::Lattices& lattices)
    : metastable_(initial_state(settings.model)) {
  const Geometry geometry = settings.geometry();
  const std::vector<State> initial = geometry.initial_lattice();
  std::ranges::set_difference(geometry.free_sites(), often_changed(settings, lattices),
                              std::back_inserter(sites_));
  neighbours_.resize(initial.size());
  seed_.resize(initial.size());
  reached_.resize(initial.size());
  marked_.resize(initial.size());
  for (const std::uint32_t site : sites_) {
    if (initial[site] != metastable_) initial_.push_back(site);
    for (const std::int64_t other : geometry.neighbours(site)) {
      if (std::ranges::binary_search(sites_, other, std::less<std::int64_t>())) {
        neighbours_[site].push_back(static_cast<std::uint32_t>(other));
      }
    }
  }
}

void SeedTracker::add(const LaneSet& lanes) {
  for (const std::uint32_t site : initial_) {
    seed_[site] |= lanes;
    reached_[site] = 1;
  }
}

void SeedTracker::mark_neighbours(std::uint32_t site) {
  for (const std::uint32_t other : neighbours_[site]) marked_[other] = 1;
}

void SeedTracker::join(const multispin::Lattices& lattices, std::uint32_t site) {
  marked_[site] = 0;
  LaneSet lanes = seed_[site];
  for (const std::uint32_t other : neighbours_[site]) lanes |= seed_[other];
  lanes &= changed(lattices, site);
  if (lanes == seed_[site]) return;
  seed_[site] = lanes;
  reached_[site] = 1;
  mark_neighbours(site);
}

LaneSet SeedTracker::follow(const multispin::Lattices& lattices, const LaneSet& lanes) {
  LaneSet surviving;
  for (const std::uint32_t site : sites_) {
    if (reached_[site] == 0) continue;
    seed_[site] &= lanes;
    seed_[site] &= changed(lattices, site);
    surviving |= seed_[site];
    reached_[site] = seed_[site] == LaneSet{} ? 0 : 1;
    if (reached_[site] != 0) mark_neighbours(site);
  }
  // Passes in both directions fill a compact droplet in a few rounds.
  while (std::ranges::count(marked_, 1) > 0) {
    for (const std::uint32_t site : sites_) {
      if (marked_[site] != 0) join(lattices, site);
    }
    for (std::size_t index = sites_.size(); index-- > 0;) {
      if (marked_[sites_[index]] != 0) join(lattices, sites_[index]);
    }
  }
  return surviving;
}

std::vector<std::uint64_t> SeedTracker::save() const {
  std::vector<std::uint64_t> words;
  for (const LaneSet& lanes : seed_)
    words.insert(words.end(), lanes.words.begin(), lanes.words.end());
  return words;
}

bool SeedTracker::restore(std::span<const std::uint64_t> words) {
  if (words.size() != seed_.size() * LaneSet::kWords) return false;
  for (std::size_t site = 0; site < seed_.size(); ++site) {
    std::ranges::copy(words.subspan(site * LaneSet::kWords, LaneSet::kWords),
                      seed_[site].words.begin());
  }
  std::ranges::fill(reached_, 1);
  return true;
}

}  // namespace pottsnuc::committor
