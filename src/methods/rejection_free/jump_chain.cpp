#include "methods/rejection_free/jump_chain.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "model/portable_math.hpp"

namespace pottsnuc::rejection_free {
namespace {

constexpr Chances kFrozen{0, 0, 0, 0, 0, 0, 0, 1};

Chances in_turn(const Chances& first, const Chances& second) {
  Chances both;
  for (int rise = 0; rise <= kNoChange; ++rise) {
    both[rise] = (rise == kNoChange ? 0 : first[rise]) + first[kNoChange] * second[rise];
  }
  return both;
}

/// −log(1 − probability), without the rounding of that difference.
double hazard_of(double probability) {
  if (probability < 0.25) return log_ratio(probability / (2 - probability));
  return -portable_log(std::max(1 - probability, 1e-300));
}

std::size_t leaves_for(const Geometry& geometry) {
  return std::bit_ceil(static_cast<std::size_t>(geometry.site_count()));
}

}  // namespace

JumpChain::JumpChain(const RunSettings& settings)
    : geometry_(settings.geometry()),
      degree_(geometry_.type().neighbours()),
      q_(settings.model.q),
      is_sequential_(settings.model.order == Order::sequential),
      metastable_(initial_state(settings.model)),
      changes_(settings.model),
      lattice_(geometry_.lattice_without_seed()),
      index_in_spins_(lattice_.size()),
      first_leaf_(leaves_for(geometry_)),
      tree_(2 * first_leaf_, kFrozen),
      paths_to_spins_(lattice_.size()),
      is_marked_(tree_.size()) {
  for (std::int64_t site = 0; site < geometry_.site_count(); ++site) {
    for (const std::int64_t neighbour : geometry_.neighbours(site)) {
      neighbours_.push_back(static_cast<std::int32_t>(neighbour));
    }
    refresh_leaf(site);
  }
  for (std::size_t node = first_leaf_ - 1; node > 0; --node) join(node);
}

double JumpChain::bytes_needed(const RunSettings& settings) {
  // Apart from the tree, there are the neighbours, the list of spins and its copies in a
  // checkpoint.
  constexpr std::size_t kBytesPerSite = 48;
  return static_cast<double>((2 * sizeof(Chances) + kBytesPerSite) *
                             leaves_for(settings.geometry()));
}

void JumpChain::load(const std::vector<Spin>& spins) {
  while (!spins_.empty()) put({spins_.back().site, metastable_});
  for (const Spin spin : spins) {
    if (spin.site >= lattice_.size() || !geometry_.is_free(spin.site) || spin.state >= q_) {
      throw DecodeError("a stored spin does not fit the lattice");
    }
    put(spin);
  }
  refresh();
}

void JumpChain::change(Spin spin) {
  put(spin);
  refresh();
}

void JumpChain::put(Spin spin) {
  const State before = lattice_[spin.site];
  const int added = (before == metastable_ ? 1 : 0) - (spin.state == metastable_ ? 1 : 0);
  const auto add_path = [&](std::int64_t site) {
    const bool was_far = paths_to_spins_[site] == 0;
    paths_to_spins_[site] = static_cast<std::uint8_t>(paths_to_spins_[site] + added);
    if (was_far != (paths_to_spins_[site] == 0)) mark(first_leaf_ + site);
  };
  mark(first_leaf_ + spin.site);
  for (const std::int64_t neighbour : neighbours(spin.site)) {
    if (neighbour == kNoSite) continue;
    mark(first_leaf_ + neighbour);
    bonds_ += (lattice_[neighbour] == before ? 1 : 0) - (lattice_[neighbour] == spin.state ? 1 : 0);
    add_path(neighbour);
    for (const std::int64_t next : neighbours(neighbour)) {
      if (next != kNoSite) add_path(next);
    }
  }

  std::uint32_t& index = index_in_spins_[spin.site];
  if (before != metastable_) {
    spins_[index] = spins_.back();
    index_in_spins_[spins_.back().site] = index;
    spins_.pop_back();
  }
  lattice_[spin.site] = spin.state;
  if (spin.state == metastable_) return;
  index = static_cast<std::uint32_t>(spins_.size());
  spins_.push_back(spin);
}

void JumpChain::mark(std::size_t node) {
  if (std::exchange(is_marked_[node], 1) == 0) marked_.push_back(node);
}

void JumpChain::refresh() {
  // The list grows by one height of the tree after another, so children come before their parents.
  for (std::size_t index = 0; index < marked_.size(); ++index) {  // NOLINT(modernize-loop-convert)
    const std::size_t node = marked_[index];
    is_marked_[node] = 0;
    if (node >= first_leaf_) {
      refresh_leaf(static_cast<std::int64_t>(node - first_leaf_));
    } else {
      join(node);
    }
    if (node > 1) mark(node / 2);
  }
  marked_.clear();
}

void JumpChain::refresh_leaf(std::int64_t site) {
  if (!geometry_.is_free(site)) return;
  Chances& leaf = tree_[first_leaf_ + site];
  leaf = changes_.chances(around(site));
  if (!is_sequential_) leaf[kNoChange] = 1;
}

void JumpChain::join(std::size_t node) {
  tree_[node] = in_turn(tree_[2 * node], tree_[2 * node + 1]);
}

Surroundings JumpChain::around(std::int64_t site) {
  around_[0] = lattice_[site];
  std::size_t count = 1;
  for (const std::int64_t neighbour : neighbours(site)) {
    if (neighbour != kNoSite) around_[count++] = lattice_[neighbour];
  }
  return {std::span(around_).first(count), paths_to_spins_[site] == 0};
}

double JumpChain::sweep_hazard() const {
  const double any = chance_of(tree_[1]);
  const auto updates = static_cast<double>(geometry_.free_count());
  return is_sequential_ ? hazard_of(any) : updates * hazard_of(any / updates);
}

double JumpChain::change_in_sweep() const {
  const double hazard = sweep_hazard();
  return hazard < 1e-5 ? hazard * (1 - hazard / 2) : 1 - portable_exp(-hazard);
}

const Chances& JumpChain::look_ahead(std::int64_t position) {
  position_ = position;
  ahead_.clear();
  const auto first = static_cast<std::size_t>(position);
  if (is_sequential_ && first > 0) {
    // The rest of this sweep, in blocks that double, and then the start of the next.
    for (std::size_t site = first; site < first_leaf_;) {
      const int height = std::countr_zero(site);
      ahead_.push_back((first_leaf_ + site) >> height);
      site += std::size_t{1} << height;
    }
    for (std::size_t site = 0; site < first;) {
      const auto height = std::bit_width(first - site) - 1;
      ahead_.push_back((first_leaf_ + site) >> height);
      site += std::size_t{1} << height;
    }
  } else {
    ahead_.push_back(1);
  }
  total_ = kFrozen;
  for (const std::size_t node : ahead_) total_ = in_turn(total_, tree_[node]);
  return total_;
}

std::int64_t JumpChain::draw_site(int rise, double uniform) const {
  // Neither loop ever chooses an impossible node, whatever the rounding leaves of `left`.
  double left = uniform * total_[rise];
  double reached = 1;
  std::size_t node = 0;
  double within = 0;
  for (const std::size_t next : ahead_) {
    if (const double share = reached * tree_[next][rise]; share > 0) {
      node = next;
      within = left / reached;
      if (left < share) break;
      left -= share;
    }
    reached *= tree_[next][kNoChange];
  }
  while (node < first_leaf_) {
    node *= 2;
    const Chances& first = tree_[node];
    if (within >= first[rise] && first[kNoChange] * tree_[node + 1][rise] > 0) {
      within = (within - first[rise]) / first[kNoChange];
      ++node;
    }
  }
  return static_cast<std::int64_t>(node - first_leaf_);
}

Jump JumpChain::draw(int rise, SplitMix& random) {
  const std::int64_t site = draw_site(rise, unit_interval(random()));
  Jump jump{{static_cast<std::uint32_t>(site), changes_.draw(around(site), rise, random)}};

  // The number of idle sweeps or updates is geometric, and independent of the change.
  const double wait = -Geometric::log_uniform(random()) / sweep_hazard();
  jump.sweeps = std::floor(wait);
  if (is_sequential_) {
    jump.position = site + 1;
    if (site < position_) ++jump.sweeps;
    return jump;
  }
  // A long wait has no digits left for its fraction, which is then uniform.
  const double fraction = sweep_hazard() < 1e-8 ? unit_interval(random()) : wait - jump.sweeps;
  const std::int64_t updates = geometry_.free_count();
  jump.position =
      position_ + 1 + static_cast<std::int64_t>(fraction * static_cast<double>(updates));
  if (jump.position > updates) {
    jump.position -= updates;
    ++jump.sweeps;
  }
  return jump;
}

}  // namespace pottsnuc::rejection_free
