// Records the trace of a direct run: the number of sites in each state, at selected sweeps.
#pragma once

#include <cstdint>

#include "methods/direct/settings.hpp"
#include "sampling/decay.hpp"

namespace pottsnuc {

/// The limit on the samples of a trace times q.
inline constexpr std::size_t kMaxTraceNumbers = std::size_t{1} << 24U;

/// The number of sites in each state, at some of the sweeps.
struct Trace {
  std::vector<std::int64_t> sweeps;
  std::vector<std::uint32_t> counts;      ///< q for each sample
  std::vector<std::uint32_t> like_bonds;  ///< one for each sample, from disorder only

  bool operator==(const Trace&) const = default;
  void serialize(auto& archive) { archive(sweeps, counts, like_bonds); }
};

/// Takes samples in bounded memory, although the length of the run is not known in advance. From
/// disorder it samples the like bonds too.
///
/// Evenly spaced samples show the long wait, and every second one is dropped when they become too
/// many. They would miss the decay, so a sample is also taken whenever Decay::remaining() has
/// changed by 1% of its total.
class TraceRecorder {
 public:
  TraceRecorder() = default;
  /// The run is at sweep 0.
  TraceRecorder(const RunSettings& settings, Decay& decay);

  /// The run must stop at this sweep, and when it leaves this window.
  [[nodiscard]] std::int64_t next_sweep() const { return even_.sweeps.back() + spacing_; }
  [[nodiscard]] Window window() const;

  void observe(Decay& decay, bool just_nucleated);
  /// All samples in order, up to the run's present state.
  [[nodiscard]] Trace finish(Decay& decay) const;

  void serialize(auto& archive) {
    archive(even_, changes_, spacing_, capacity_, step_, last_remaining_, nucleated_);
  }

 private:
  Trace even_;
  Trace changes_;
  std::int64_t spacing_ = 1;
  std::uint64_t capacity_ = 0;  ///< of even_
  std::int64_t step_ = 0;       ///< the change that causes a sample; 0 if the user set the spacing
  std::int64_t last_remaining_ = 0;  ///< at the last sample of changes_
  bool nucleated_ = false;
};

}  // namespace pottsnuc
