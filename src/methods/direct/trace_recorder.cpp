#include "methods/direct/trace_recorder.hpp"

#include <algorithm>

namespace pottsnuc {
namespace {

constexpr std::size_t kAutomaticSamples = 1024;
// The oldest samples of changes are dropped during the wait. None is dropped after nucleation,
// since they then show the decay.
constexpr std::size_t kChangesBeforeNucleation = 768;
constexpr std::size_t kChangesDroppedAtOnce = 256;

void add_sample(Trace& trace, Decay& decay) {
  trace.sweeps.push_back(decay.sweep());
  for (const std::int64_t count : decay.counts()) {
    trace.counts.push_back(static_cast<std::uint32_t>(count));
  }
  if (decay.from_disorder()) {
    trace.like_bonds.push_back(static_cast<std::uint32_t>(decay.total() - decay.remaining()));
  }
}

void copy_sample(const Trace& from, std::size_t index, Trace& to) {
  const std::size_t q = from.counts.size() / from.sweeps.size();
  const auto counts = std::span(from.counts).subspan(index * q, q);
  to.sweeps.push_back(from.sweeps[index]);
  to.counts.insert(to.counts.end(), counts.begin(), counts.end());
  if (!from.like_bonds.empty()) to.like_bonds.push_back(from.like_bonds[index]);
}

Trace slice(const Trace& trace, std::size_t first, std::size_t stride) {
  Trace kept;
  for (std::size_t index = first; index < trace.sweeps.size(); index += stride) {
    copy_sample(trace, index, kept);
  }
  return kept;
}

}  // namespace

TraceRecorder::TraceRecorder(const RunSettings& settings, Decay& decay)
    : last_remaining_(decay.remaining()) {
  const std::int64_t every = DirectSettings::of(settings).trace_every;
  if (every == 0) {
    capacity_ = kAutomaticSamples;
    step_ = (decay.total() + 99) / 100;
  } else {
    spacing_ = every;
    // Two samples are reserved for the nucleation sweep and the last sweep.
    capacity_ = kMaxTraceNumbers / static_cast<std::size_t>(settings.model.q) - 2;
  }
  add_sample(even_, decay);
}

Window TraceRecorder::window() const {
  if (step_ == 0 || changes_.sweeps.size() >= kAutomaticSamples) return {};
  return {.low = last_remaining_ - step_ + 1, .high = last_remaining_ + step_ - 1};
}

void TraceRecorder::observe(Decay& decay, bool just_nucleated) {
  if (decay.sweep() == next_sweep()) {
    add_sample(even_, decay);
    if (even_.sweeps.size() >= capacity_) {
      even_ = slice(even_, 0, 2);
      spacing_ *= 2;
    }
  }
  if (just_nucleated || !window().contains(decay.remaining())) {
    if (!nucleated_ && changes_.sweeps.size() >= kChangesBeforeNucleation) {
      changes_ = slice(changes_, kChangesDroppedAtOnce, 1);
    }
    add_sample(changes_, decay);
    last_remaining_ = decay.remaining();
  }
  nucleated_ = nucleated_ || just_nucleated;
}

Trace TraceRecorder::finish(Decay& decay) const {
  Trace all;
  std::size_t even = 0;
  std::size_t change = 0;
  while (even < even_.sweeps.size() || change < changes_.sweeps.size()) {
    const bool take_even =
        change == changes_.sweeps.size() ||
        (even < even_.sweeps.size() && even_.sweeps[even] < changes_.sweeps[change]);
    const Trace& from = take_even ? even_ : changes_;
    const std::size_t index = take_even ? even++ : change++;
    if (all.sweeps.empty() || all.sweeps.back() != from.sweeps[index])
      copy_sample(from, index, all);
  }
  if (all.sweeps.back() != decay.sweep()) add_sample(all, decay);
  return all;
}

}  // namespace pottsnuc
