// The settings of direct runs.
#pragma once

#include <cstdint>

#include "sampling/settings.hpp"

namespace pottsnuc {

enum class Until : std::uint8_t { nucleation, relaxation, max_sweeps };

template <>
inline constexpr std::array<std::string_view, 3> kNames<Until>{"nucleation", "relaxation",
                                                               "max-sweeps"};

struct DirectSettings {
  static constexpr std::string_view kName = "direct";
  // The places of a run's arrays in Extras::recordings.
  static constexpr std::size_t kTrace = 0;
  static constexpr std::size_t kSnapshot = 1;

  Until until = Until::nucleation;
  std::int64_t max_sweeps = 0;   ///< 0 is no limit
  std::int64_t trace_every = 0;  ///< 0 is automatic
  // The number of replicas of each seed that record these.
  std::int64_t traces = 0;
  std::int64_t snapshots = 0;

  static DirectSettings of(const RunSettings& settings) {
    return settings.options.get<DirectSettings>();
  }

  bool operator==(const DirectSettings&) const = default;
  void serialize(auto& archive) { archive(until, max_sweeps, trace_every, traces, snapshots); }
};

}  // namespace pottsnuc
