#include "sampling/decay.hpp"

#include <algorithm>

#include "sampling/packed_lattice.hpp"

namespace pottsnuc {
namespace {

bool segments_fit(const SparseLattice& segments, const Parameters& model) {
  const State initial = initial_state(model);
  std::int64_t end = 0;
  bool fit = true;
  for (const Segment& segment : segments) {
    fit = fit && segment.start >= end && segment.length > 0 && segment.state < model.q &&
          segment.state != initial;
    end = segment.end();
  }
  return fit && end <= site_count(model);
}

}  // namespace

Decay::Decay(const RunSettings& settings)
    : model_(settings.model),
      from_disorder_(settings.start == Start::disordered),
      kernel_(make_kernel(model_, settings.kernel, settings.generator, settings.layout)),
      total_(from_disorder_ ? bond_count(geometry()) : geometry().free_count()),
      nucleated_count_(from_disorder_ ? nucleated_unlike_bonds(model_.q, total_, settings.threshold)
                                      : settings.nucleated_count()) {}

void Decay::start(StreamKey key) {
  if (from_disorder_) return load(key, 0, disordered_lattice(key, model_));
  restart(key, 0);
}

void Decay::load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) {
  kernel_->load(key, sweep, lattice);
  after_change();
}

void Decay::advance(std::int64_t last, Window window) {
  if (!from_disorder_) {
    kernel_->advance(last, window);
    return after_change();
  }
  // Kernels do not count bonds, so the window is tested here after each sweep.
  do {
    kernel_->advance(sweep() + 1, {});
    after_change();
  } while (sweep() < last && window.contains(remaining_));
}

void Decay::restart(StreamKey key, std::int64_t sweep) {
  const Grid& given = geometry().layout().lattice;
  if (from_disorder_) {
    const auto index = static_cast<std::uint64_t>(sweep);
    const StreamKey lattice_key = derive_key(key, Purpose::initial_lattice, 0, index);
    load(key, sweep, disordered_lattice(lattice_key, model_));
  } else if (given.empty()) {
    load_stored(key, sweep, {});
  } else {
    load(key, sweep, given.cells());
  }
}

StoredLattice Decay::store() {
  if (!from_disorder_) return {.segments = droplet_sites()};
  const std::span<const State> states = lattice();
  return {.states = {states.begin(), states.end()}};
}

void Decay::load_stored(StreamKey key, std::int64_t sweep, const StoredLattice& lattice) {
  if (!(from_disorder_ ? lattice_fits(lattice.states, model_, {})
                       : segments_fit(lattice.segments, model_))) {
    throw DecodeError("a stored lattice is damaged");
  }
  if (from_disorder_) return load(key, sweep, lattice.states);
  kernel_->load_sparse(key, sweep, lattice.segments);
  after_change();
}

void Decay::after_change() {
  remaining_ = from_disorder_ ? total_ - like_bonds(lattice(), geometry()) : kernel_->remaining();
  droplet_sites_known_ = false;
}

const SparseLattice& Decay::droplet_sites() {
  if (droplet_sites_known_) return droplet_sites_;
  if (from_disorder_) {
    if (!ordered_sites_) ordered_sites_.emplace(geometry());
    ordered_sites_->find(lattice(), droplet_sites_);
  } else {
    kernel_->find_segments(droplet_sites_);
  }
  droplet_sites_known_ = true;
  return droplet_sites_;
}

std::int64_t Decay::droplet_site_count() {
  if (!from_disorder_) return total_ - remaining_;
  std::int64_t count = 0;
  for (const Segment& segment : droplet_sites()) count += segment.length;
  return count;
}

std::optional<State> Decay::droplet_state() const {
  if (!from_disorder_ && model_.field > 0) return kFieldState;
  return std::nullopt;
}

State Decay::leading_stable_state() {
  if (model_.field > 0) return kFieldState;
  const bool all_stable = from_disorder_ && model_.field == 0;
  const auto sites = counts();
  std::int64_t most = -1;
  State leader = 0;
  for (int state = 0; state < model_.q; ++state) {
    if ((all_stable || state != initial_state(model_)) && sites[state] > most) {
      most = sites[state];
      leader = static_cast<State>(state);
    }
  }
  return leader;
}

State Decay::winner() {
  if (!from_disorder_) return leading_stable_state();
  const auto sites = counts();
  return static_cast<State>(std::ranges::max_element(sites) - sites.begin());
}

}  // namespace pottsnuc
