#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "sampling/settings.hpp"

namespace pottsnuc {

/// One combination of settings, and how many runs to make of it.
struct Point {
  RunSettings settings;
  std::int64_t replicas = 100;
  std::int64_t traces = 0;
  std::int64_t snapshots = 0;
  double precision = 0;           ///< if set, `replicas` grows until stderr / mean is at most this
  std::int64_t max_replicas = 0;  ///< where that growth ends; 0 without a precision
  bool automatic = false;         ///< a probe chooses the method
  bool dropped = false;           ///< given up: no more of it is run

  bool operator==(const Point&) const = default;
};

struct Setting {
  std::string_view key;
  std::string value;
};

/// The settings that tell points apart. The others (replicas, traces, snapshots, trace_every and
/// max_sweeps) only say how much of a point to run and record.
std::vector<Setting> identity_settings(const RunSettings& settings);

/// Equal for two settings exactly if they belong to the same point.
std::string identity(const RunSettings& settings);

/// The kernel for a point that names none.
KernelKind usual_kernel(const RunSettings& settings);

/// A short text for messages, such as "q=3 L=31 T/Tc=0.5 h=1.25 glauber".
std::string describe(const RunSettings& settings);

}  // namespace pottsnuc
