#include "methods/free_energy/tagged_lattice.hpp"

#include <algorithm>
#include <cmath>

#include "model/portable_math.hpp"
#include "model/rules.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc::free_energy {
namespace {

Parameters with_heat_bath(Parameters model) {
  model.rule = Rule::heat_bath;
  return model;
}

std::uint64_t lowest_draw_that_stays(const SiteRule& rule, int neighbours, State state) {
  constexpr double kRounding = 1e-12;
  const double leaving = rule.leaving(state, std::vector<State>(neighbours, state));
  return static_cast<std::uint64_t>((leaving + kRounding) * 0x1p63);
}

std::vector<std::uint32_t> sorted(std::vector<std::uint32_t> sites) {
  std::ranges::sort(sites);
  return sites;
}

std::uint32_t pick(std::span<const std::uint32_t> sites, std::uint64_t word) {
  return sites[uniform_below(word, std::ssize(sites))];
}

}  // namespace

TaggedLattice::TaggedLattice(const Parameters& model, const Geometry& geometry)
    : neighbours_(geometry.type().neighbours()),
      is_square_(model.geometry == LatticeKind::square),
      metastable_(initial_state(model)),
      stable_states_(model.field > 0 ? 1 : model.q - 1),
      heat_bath_(with_heat_bath(model)),
      no_flip_threshold_(lowest_draw_that_stays(heat_bath_, neighbours_, metastable_)),
      field_factor_(portable_exp(std::abs(model.field))),
      free_sites_(geometry.free_sites()),
      sites_(geometry.site_count() + 1),
      cells_(sites_.size(), kVacancy | kFixed) {
  const double bond = bond_energy(model);
  for (int gain = -neighbours_; gain <= neighbours_; ++gain) {
    rates_[gain + neighbours_] = 1 / (1 + portable_exp(-bond * gain));
    rates_[kFirstShrinkClass + gain + neighbours_] = 1 / (1 + portable_exp(bond * gain));
  }
  for (int gain = -2 * kNeighbours; gain <= 2 * kNeighbours; ++gain) {
    acceptance_[gain + 2 * kNeighbours] = portable_exp(bond * std::min(gain, 0));
  }

  const std::vector<State> initial = geometry.initial_lattice();
  const auto missing = static_cast<std::uint32_t>(geometry.site_count());
  const auto index = [&](std::int64_t site) {
    return site == kNoSite ? missing : static_cast<std::uint32_t>(site);
  };
  for (std::uint32_t site = 0; site < missing; ++site) {
    // Opposite steps come in pairs, so taking every second one first turns from each to the next.
    const Neighbours found = geometry.neighbours(site);
    for (int k = 0; k < neighbours_; ++k) {
      sites_[site].neighbours[k / 2 + k % 2 * ((neighbours_ + 1) / 2)] = index(found[k]);
    }
    cells_[site] = geometry.is_free(site) ? metastable_ : initial[site] | kFixed;
  }
  sites_.back().neighbours.fill(missing);
  prepare_creation(geometry);
}

// New clusters are proposed where they are most likely in equilibrium. Otherwise one pinned site on
// a large lattice would seldom be tried.
void TaggedLattice::prepare_creation(const Geometry& geometry) {
  creation_cdf_.assign(geometry.site_count(), 0);
  double total = 0;
  for (std::uint32_t site = 0; site < creation_cdf_.size(); ++site) {
    if (geometry.is_free(site)) {
      int metastable = 0;
      int stable = 0;
      for (const std::uint32_t neighbour : neighbours_of(site)) {
        const auto state = static_cast<State>(cells_[neighbour]);
        metastable += state == metastable_ ? 1 : 0;
        stable += is_stable(state) ? 1 : 0;
      }
      sites_[site].reference_gain = static_cast<std::int8_t>(std::min(stable - metastable, 0));
      total += acceptance(sites_[site].reference_gain);
    }
    creation_cdf_[site] = total;
  }
  creation_factor_ = stable_states_ * total / static_cast<double>(free_sites_.size());
}

void TaggedLattice::clear() {
  forget_moves();
  cluster_.clear();
  for (const std::uint32_t site : free_sites_) cells_[site] = metastable_;
}

void TaggedLattice::load(const Contents& contents) {
  clear();
  for (const std::uint32_t site : free_sites_) cells_[site] = contents.states.at(site);
  if (contents.cluster.empty()) return;
  const std::uint32_t first = contents.cluster.front();
  if (first >= cells_.size() || !is_stable(cells_[first]) || !flood(first, limit_) ||
      sorted(found_) != sorted(contents.cluster)) {
    throw DecodeError("the checkpoint's tagged sites are not a cluster of its lattice");
  }
  tag(contents.cluster);
}

TaggedLattice::Contents TaggedLattice::contents() const {
  Contents contents{std::vector<State>(cells_.size() - 1, metastable_), cluster_};
  for (const std::uint32_t site : free_sites_)
    contents.states[site] = static_cast<State>(cells_[site]);
  return contents;
}

void TaggedLattice::sort_moves() {
  forget_moves();
  for (const std::uint32_t site : cluster_) classify_around(site);
}

void TaggedLattice::forget_moves() {
  for (std::vector<std::uint32_t>& moves : moves_) {
    for (const std::uint32_t site : moves) sites_[site].move_class = kNoMove;
    moves.clear();
  }
}

/// False for a cell with any flag.
bool TaggedLattice::is_stable(Cell cell) const {
  if (cell >= kVacancy || cell == metastable_) return false;
  return stable_states_ > 1 || cell == (metastable_ == kFieldState ? 0 : kFieldState);
}

std::int64_t TaggedLattice::stable_sites() const {
  return std::ranges::count_if(cells_, [&](Cell cell) { return is_stable(cell); });
}

TaggedLattice::Surroundings TaggedLattice::surroundings(std::uint32_t site) const {
  Surroundings around;
  for (const std::uint32_t neighbour : neighbours_of(site)) {
    const Cell cell = cells_[neighbour];
    const auto state = static_cast<State>(cell);
    around.bond_gain += (state == cluster_state_ ? 1 : 0) - (state == metastable_ ? 1 : 0);
    around.touches_tagged |= (cell & kTagged) != 0;
    around.touches_untagged |= cell == cluster_state_;
  }
  return around;
}

void TaggedLattice::classify(std::uint32_t site) {
  const Surroundings around = surroundings(site);
  const bool can_join =
      cells_[site] == metastable_ && around.touches_tagged && !around.touches_untagged;
  int move_class = can_join ? around.bond_gain + neighbours_ : kNoMove;
  if ((cells_[site] & kTagged) != 0)
    move_class = kFirstShrinkClass + around.bond_gain + neighbours_;

  Site& entry = sites_[site];
  if (move_class == entry.move_class) return;
  if (entry.move_class != kNoMove) {
    std::vector<std::uint32_t>& moves = moves_[entry.move_class];
    sites_[moves.back()].move_index = entry.move_index;
    moves[entry.move_index] = moves.back();
    moves.pop_back();
  }
  entry.move_class = static_cast<std::uint8_t>(move_class);
  if (move_class != kNoMove) {
    entry.move_index = static_cast<std::uint32_t>(moves_[move_class].size());
    moves_[move_class].push_back(site);
  }
}

void TaggedLattice::classify_around(std::uint32_t site) {
  classify(site);
  for (const std::uint32_t neighbour : neighbours_of(site)) classify(neighbour);
}

double TaggedLattice::total_rate(int first_class) const {
  double total = 0;
  for (int k = first_class; k <= first_class + 2 * neighbours_; ++k) {
    total += rates_[k] * static_cast<double>(std::ssize(moves_[k]));
  }
  return total;
}

double TaggedLattice::growth_rate() const {
  if (size() == 0) return 1;
  return size() < limit_ ? total_rate(0) : 0;
}

double TaggedLattice::shrink_rate() const {
  if (size() != 1) return total_rate(kFirstShrinkClass);
  const std::uint32_t site = cluster_.front();
  return acceptance(sites_[site].reference_gain - surroundings(site).bond_gain);
}

std::uint32_t TaggedLattice::move_at(int first_class, double position) const {
  int last_class = first_class;
  for (int k = first_class; k <= first_class + 2 * neighbours_; ++k) {
    const double rate = rates_[k] * static_cast<double>(std::ssize(moves_[k]));
    if (position < rate) {
      const auto index = static_cast<std::int64_t>(position / rates_[k]);
      return moves_[k][std::min(index, std::ssize(moves_[k]) - 1)];
    }
    position -= rate;
    last_class = moves_[k].empty() ? last_class : k;
  }
  return moves_[last_class].back();  // Rounding has carried the position past the end.
}

void TaggedLattice::add(std::uint32_t site) {
  cells_[site] = cluster_state_ | kTagged;
  sites_[site].cluster_index = static_cast<std::uint32_t>(cluster_.size());
  cluster_.push_back(site);
}

void TaggedLattice::tag(std::span<const std::uint32_t> sites) {
  cluster_state_ = static_cast<State>(cells_[sites.front()]);
  for (const std::uint32_t site : sites) add(site);
  sort_moves();
}

bool TaggedLattice::grow(double position, SplitMix& random) {
  if (size() == 0) return create(random);
  const std::uint32_t site = move_at(0, position);
  add(site);
  classify_around(site);
  return true;
}

std::uint32_t TaggedLattice::draw_creation_site(SplitMix& random) const {
  const double position = unit_interval(random()) * creation_cdf_.back();
  const auto site = std::ranges::upper_bound(creation_cdf_, position) - creation_cdf_.begin();
  return std::min(static_cast<std::uint32_t>(site), free_sites_.back());
}

/// The probability that draw_creation_site() gives one of these sites.
double TaggedLattice::creation_share(std::span<const std::uint32_t> sites) const {
  double weight = 0;
  for (const std::uint32_t site : sites) weight += acceptance(sites_[site].reference_gain);
  return weight / creation_cdf_.back();
}

bool TaggedLattice::create(SplitMix& random) {
  const std::uint32_t site = draw_creation_site(random);
  const auto rank = static_cast<State>(uniform_below(random(), stable_states_));
  cluster_state_ = rank < metastable_ ? rank : rank + 1;
  const Surroundings around = surroundings(site);
  if (cells_[site] != metastable_ || around.touches_untagged ||
      unit_interval(random()) >= acceptance(around.bond_gain - sites_[site].reference_gain)) {
    return false;
  }
  add(site);
  classify_around(site);
  return true;
}

bool TaggedLattice::shrink(double position) {
  const std::uint32_t site = size() == 1 ? cluster_.front() : move_at(kFirstShrinkClass, position);
  cells_[site] = metastable_;
  if (!stays_connected(site)) {
    cells_[site] = cluster_state_ | kTagged;
    return false;
  }
  sites_[cluster_.back()].cluster_index = sites_[site].cluster_index;
  cluster_[sites_[site].cluster_index] = cluster_.back();
  cluster_.pop_back();
  classify_around(site);
  return true;
}

/// Whether a site has at most one tagged neighbour or, on a square lattice, they are joined through
/// its four diagonal neighbours.
bool TaggedLattice::linked_around(std::uint32_t site) const {
  const auto tagged = [&](std::uint32_t at) { return (cells_[at] & kTagged) != 0 ? 1 : 0; };
  const std::span<const std::uint32_t> neighbours = neighbours_of(site);
  if (!is_square_) return std::ranges::count_if(neighbours, tagged) <= 1;
  int groups = 0;
  for (std::size_t side = 0; side < 4; ++side) {
    const std::size_t next = (side + 1) % 4;
    const int link = tagged(neighbours[next]) & tagged(sites_[neighbours[side]].neighbours[next]);
    groups += tagged(neighbours[side]) & (1 - link);
  }
  return groups <= 1;
}

// Most splits cut off a few sites, and most loops are short, so the search widens in steps.
bool TaggedLattice::stays_connected(std::uint32_t removed) {
  if (linked_around(removed)) return true;
  const std::span<const std::uint32_t> neighbours = neighbours_of(removed);
  const auto reached = [&](std::uint32_t site) {
    return (cells_[site] & kTagged) == 0 || std::ranges::find(found_, site) != found_.end();
  };
  for (std::size_t most = 3;; most *= 4) {
    for (const std::uint32_t start : neighbours) {
      if ((cells_[start] & kTagged) == 0) continue;
      const bool complete = flood(start, most);
      if (std::ranges::all_of(neighbours, reached)) return true;
      if (complete) return false;
    }
  }
}

bool TaggedLattice::flood(std::uint32_t start, std::size_t most) {
  const Cell cell = cells_[start];
  found_.assign(1, start);
  cells_[start] |= kVisited;
  for (std::size_t next = 0; next < found_.size() && found_.size() <= most; ++next) {
    for (const std::uint32_t neighbour : neighbours_of(found_[next])) {
      if (cells_[neighbour] != cell) continue;
      cells_[neighbour] |= kVisited;
      found_.push_back(neighbour);
    }
  }
  for (const std::uint32_t site : found_) cells_[site] = cell;
  return found_.size() <= most;
}

void TaggedLattice::update(std::uint32_t site, std::uint64_t word) {
  const Cell old = cells_[site];
  if (old >= kTagged) return;
  std::array<State, kNeighbours> states{};
  states.fill(kVacancy);
  bool is_quiet = old == metastable_;
  for (int k = 0; k < neighbours_; ++k) {
    states[k] = static_cast<State>(cells_[sites_[site].neighbours[k]]);
    is_quiet &= states[k] == metastable_;
  }
  const std::uint64_t draw = word >> 1U;
  if (is_quiet && draw >= no_flip_threshold_) return;
  const State next = heat_bath_.next(static_cast<State>(old), states, draw);
  if (next == old || (next == cluster_state_ && surroundings(site).touches_tagged)) return;
  cells_[site] = next;
  if (is_stable(next) && !flood(site, background_limit_)) {
    cells_[site] = old;
    return;
  }
  classify_around(site);
}

void TaggedLattice::update_anywhere(std::int64_t count, SplitMix& random) {
  for (; count > 0; --count) {
    const std::uint32_t site = pick(free_sites_, random());
    update(site, random());
  }
}

// The choice of sites depends on the tagged cluster alone, which these updates do not change, so
// they keep detailed balance.
void TaggedLattice::update_near_cluster(std::int64_t count, SplitMix& random) {
  if (cluster_.empty()) return;
  for (; count > 0; --count) {
    const std::uint64_t word = random();
    const int side = static_cast<int>(word >> 4U & 0xFFFFU) * neighbours_ >> 16U;
    std::uint32_t site = sites_[pick(cluster_, word)].neighbours[side];
    if ((cells_[site] & kTagged) != 0) continue;
    const std::array ahead{site, sites_[site].neighbours[side]};
    site = ahead[word >> 2U & 1U];
    const std::array beside{site, sites_[site].neighbours[side + 1 < neighbours_ ? side + 1 : 0]};
    update(beside[word >> 3U & 1U], random());
  }
}

void TaggedLattice::toggle_tag(std::span<const double> odds, SplitMix& random) {
  const double uniform = unit_interval(random());
  if (cluster_.empty()) {
    const std::uint32_t site = draw_creation_site(random);
    if (is_stable(cells_[site]) && flood(site, odds.size() - 1) &&
        uniform * odds[found_.size()] * creation_share(found_) < 1) {
      tag(found_);
    }
  } else if (size() < odds.size() && uniform < odds[size()] &&
             uniform < odds[size()] * creation_share(cluster_)) {
    for (const std::uint32_t site : cluster_) cells_[site] = cluster_state_;
    cluster_.clear();
    forget_moves();
  }
}

}  // namespace pottsnuc::free_energy
