#pragma once

#include <algorithm>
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

/// What only some runs record.
struct Extras {
  /// The arrays of Method::recordings(), in that order. One that the run lacks is empty or absent.
  std::vector<Bytes> recordings{};
  Bytes state{};   ///< lets a long run that stopped at a limit continue under a higher one
  Bytes result{};  ///< what the method has measured, as encode() of the method's own type

  [[nodiscard]] bool has_recording(std::size_t index) const {
    return index < recordings.size() && !recordings[index].empty();
  }
  void set_recording(std::size_t index, Bytes bytes) {
    if (bytes.empty()) return;
    recordings.resize(std::max(recordings.size(), index + 1));
    recordings[index] = std::move(bytes);
  }
  [[nodiscard]] bool empty() const { return recordings.empty() && state.empty() && result.empty(); }
  void serialize(auto& archive) { archive(recordings, state, result); }
};

struct Outcome {
  Summary summary;
  Extras extras;

  void serialize(auto& archive) { archive(summary, extras); }

  template <class Result>
  [[nodiscard]] Result result() const {
    return decode_as<Result>(extras.result);
  }
};

}  // namespace pottsnuc
