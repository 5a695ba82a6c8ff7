#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "sampling/archive.hpp"
#include "sampling/ffs_estimate.hpp"
#include "sampling/growth_estimate.hpp"
#include "sampling/probe_result.hpp"

namespace pottsnuc {

inline constexpr std::int64_t kNever = -1;

/// What every finished run leaves. It is small because the master holds one for each run.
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

/// The number of sites in each state, at some of the sweeps.
struct Trace {
  std::vector<std::int64_t> sweeps;
  std::vector<std::uint32_t> counts;      ///< q for each sample
  std::vector<std::uint32_t> like_bonds;  ///< one for each sample, from disorder only

  bool operator==(const Trace&) const = default;
  /// As checkpoints of format 1 have it. Whoever holds a trace adds its like_bonds.
  void serialize(auto& archive) { archive(sweeps, counts); }
};

/// What only some runs leave.
struct Extras {
  Trace trace;
  Bytes snapshot;  ///< a packed lattice
  Bytes state;     ///< lets a long run that met max_sweeps go on under a higher limit
  Bytes result;    ///< what the method has measured, in the method's own encoding
  std::optional<FfsEstimate> ffs;
  std::optional<GrowthEstimate> growth;
  std::optional<ProbeResult> probe;

  [[nodiscard]] bool empty() const {
    return trace.sweeps.empty() && snapshot.empty() && state.empty() && !ffs && !growth && !probe;
  }
  void serialize(auto& archive) {
    archive(trace, snapshot, state, ffs);
    if (archive.format() >= 2) archive(trace.like_bonds, growth, probe);
  }
};

struct Outcome {
  Summary summary;
  Extras extras;
};

}  // namespace pottsnuc
