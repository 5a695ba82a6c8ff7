#include "methods/direct/decay.hpp"

#include <algorithm>

#include "observe/disorder.hpp"

namespace pottsnuc {

Decay::Decay(const RunSettings& settings)
    : model_(settings.model),
      from_disorder_(settings.start == Start::disordered),
      nucleated_count_(from_disorder_ ? nucleated_unlike_bonds(model_, settings.threshold)
                                      : settings.nucleated_count()),
      kernel_(make_kernel(model_, settings.kernel, settings.generator)) {}

void Decay::start(StreamKey key) {
  if (from_disorder_) {
    kernel_->load(key, 0, disordered_lattice(key, model_));
  } else {
    kernel_->start(key);
  }
  recount();
}

void Decay::load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) {
  kernel_->load(key, sweep, lattice);
  recount();
}

void Decay::advance(std::int64_t last, Window window) {
  // Kernels watch sites and know nothing of bonds, so those are counted here, sweep by sweep.
  do {
    if (from_disorder_) {
      kernel_->advance(sweep() + 1, {});
    } else {
      kernel_->advance(last, window);
    }
    recount();
  } while (sweep() < last && window.contains(remaining_));
}

void Decay::recount() {
  remaining_ = from_disorder_ ? unlike_bonds(lattice(), model_) : kernel_->remaining();
}

std::int64_t Decay::whole() const {
  return from_disorder_ ? bond_count(model_) : site_count(model_);
}

std::int64_t Decay::most_remaining(std::int64_t outside) const {
  return from_disorder_ ? 4 * outside : outside;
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
