#pragma once

#include <cstdint>
#include <vector>

#include "sampling/archive.hpp"

namespace pottsnuc {

inline constexpr std::int64_t kNever = -1;

/// What every finished run records. It is small because the master holds one for each run.
struct Summary {
  std::int64_t time = 0;    ///< the nucleation time, or the limit if censored
  std::int64_t sweeps = 0;  ///< all that were made; positive once the run is finished
  std::int64_t relaxation_time = kNever;
  float seconds = 0;
  std::uint8_t winner = 0;  ///< the leading stable state, from 1; 0 if censored
  bool censored = false;

  void serialize(auto& archive) {
    archive(time, sweeps, relaxation_time, seconds, winner, censored);
  }
};

/// The limit on the samples of a trace times q.
inline constexpr std::size_t kMaxTraceNumbers = std::size_t{1} << 24U;

/// The number of sites in each state, at some of the sweeps.
struct Trace {
  std::vector<std::int64_t> sweeps;
  std::vector<std::uint32_t> counts;      ///< q for each sample
  std::vector<std::uint32_t> like_bonds;  ///< one for each sample, from disorder only

  bool operator==(const Trace&) const = default;
  /// Format 1 had no like_bonds, so whoever holds a trace encodes them separately.
  void serialize(auto& archive) { archive(sweeps, counts); }
};

/// What only some runs record.
struct Extras {
  Trace trace;
  Bytes snapshot;  ///< a packed lattice
  Bytes state;     ///< lets a long run that reached max_sweeps continue with a higher limit
  Bytes result;    ///< what the method has measured, as encode() of the method's own type

  [[nodiscard]] bool empty() const {
    return trace.sweeps.empty() && snapshot.empty() && state.empty() && result.empty();
  }
  void serialize(auto& archive) { archive(trace, snapshot, state, trace.like_bonds, result); }
};

struct Outcome {
  Summary summary;
  Extras extras;

  template <class Result>
  [[nodiscard]] Result result() const {
    return decode_as<Result>(extras.result);
  }
};

}  // namespace pottsnuc
