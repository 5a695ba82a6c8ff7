#include "sampling/trace_recorder.hpp"

#include <algorithm>

namespace pottsnuc {
namespace {

constexpr std::size_t kAutomaticSamples = 1024;
// Old moves are forgotten during the wait, but never after it, when they show the decay.
constexpr std::size_t kMovesBeforeNucleation = 768;
constexpr std::size_t kMovesForgottenAtOnce = 256;

void add_sample(Trace& trace, Kernel& kernel) {
  trace.sweeps.push_back(kernel.sweep());
  for (const std::int64_t count : kernel.counts()) {
    trace.counts.push_back(static_cast<std::uint32_t>(count));
  }
}

void copy_sample(const Trace& from, std::size_t index, Trace& to) {
  const std::size_t q = from.counts.size() / from.sweeps.size();
  const auto counts = std::span(from.counts).subspan(index * q, q);
  to.sweeps.push_back(from.sweeps[index]);
  to.counts.insert(to.counts.end(), counts.begin(), counts.end());
}

Trace slice(const Trace& trace, std::size_t first, std::size_t stride) {
  Trace kept;
  for (std::size_t index = first; index < trace.sweeps.size(); index += stride) {
    copy_sample(trace, index, kept);
  }
  return kept;
}

}  // namespace

TraceRecorder::TraceRecorder(const RunSettings& settings, Kernel& kernel)
    : level_(kernel.remaining()) {
  if (settings.trace_every == 0) {
    capacity_ = kAutomaticSamples;
    step_ = (site_count(settings.model) + 99) / 100;
  } else {
    spacing_ = settings.trace_every;
    // Less the nucleation sweep and the last one.
    capacity_ = kMaxTraceNumbers / static_cast<std::size_t>(settings.model.q) - 2;
  }
  add_sample(even_, kernel);
}

Window TraceRecorder::window() const {
  if (step_ == 0 || moves_.sweeps.size() >= kAutomaticSamples) return {};
  return {.low = level_ - step_ + 1, .high = level_ + step_ - 1};
}

void TraceRecorder::observe(Kernel& kernel, bool just_nucleated) {
  if (kernel.sweep() == next_sweep()) {
    add_sample(even_, kernel);
    if (even_.sweeps.size() >= capacity_) {
      even_ = slice(even_, 0, 2);
      spacing_ *= 2;
    }
  }
  if (just_nucleated || !window().contains(kernel.remaining())) {
    if (!nucleated_ && moves_.sweeps.size() >= kMovesBeforeNucleation) {
      moves_ = slice(moves_, kMovesForgottenAtOnce, 1);
    }
    add_sample(moves_, kernel);
    level_ = kernel.remaining();
  }
  nucleated_ = nucleated_ || just_nucleated;
}

Trace TraceRecorder::finish(Kernel& kernel) const {
  Trace all;
  std::size_t even = 0;
  std::size_t move = 0;
  while (even < even_.sweeps.size() || move < moves_.sweeps.size()) {
    const bool take_even = move == moves_.sweeps.size() ||
                           (even < even_.sweeps.size() && even_.sweeps[even] < moves_.sweeps[move]);
    const Trace& from = take_even ? even_ : moves_;
    const std::size_t index = take_even ? even++ : move++;
    if (all.sweeps.empty() || all.sweeps.back() != from.sweeps[index])
      copy_sample(from, index, all);
  }
  if (all.sweeps.back() != kernel.sweep()) add_sample(all, kernel);
  return all;
}

}  // namespace pottsnuc
