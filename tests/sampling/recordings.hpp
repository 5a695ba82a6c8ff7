#pragma once

#include "methods/direct/direct_sampler.hpp"
#include "methods/direct/trace_recorder.hpp"

namespace pottsnuc {

/// Its first run records a trace and a snapshot.
inline std::unique_ptr<Sampler> recording_sampler(RunSettings settings) {
  settings.options.set(&DirectSettings::traces, 1);
  settings.options.set(&DirectSettings::snapshots, 1);
  return make_direct_sampler(settings);
}

inline Trace trace_of(const Outcome& run) {
  return decode_as<Trace>(run.extras.recordings.at(DirectSettings::kTrace));
}

inline Bytes snapshot_of(const Outcome& run) {
  constexpr std::size_t kIndex = DirectSettings::kSnapshot;
  return run.extras.has_recording(kIndex) ? run.extras.recordings[kIndex] : Bytes{};
}

}  // namespace pottsnuc
