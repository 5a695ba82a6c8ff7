#pragma once

#include <cstdint>

#include "methods/direct/decay.hpp"
#include "sampling/outcome.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {

/// The limit on samples times q.
inline constexpr std::size_t kMaxTraceNumbers = std::size_t{1} << 24U;

/// Samples M(s) in bounded memory, for a run whose length is not known in advance. From disorder it
/// samples the like bonds too.
///
/// Evenly spaced samples, thinned as the run goes on, show the long wait. They would miss the
/// decay, so a sample is also taken whenever what remains of the start has moved by 1%.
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
    archive(even_, moves_, spacing_, capacity_, step_, level_, nucleated_);
    if (archive.format() >= 2) archive(even_.like_bonds, moves_.like_bonds);
  }

 private:
  Trace even_;
  Trace moves_;
  std::int64_t spacing_ = 1;
  std::uint64_t capacity_ = 0;  ///< of even_
  std::int64_t step_ = 0;       ///< the move that earns a sample; 0 with a spacing set by the user
  std::int64_t level_ = 0;      ///< remaining() at the last move
  bool nucleated_ = false;
};

}  // namespace pottsnuc
