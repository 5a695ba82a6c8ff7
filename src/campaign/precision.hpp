#pragma once

// How many runs a precision takes. docs/precision.md has the reasons and the measured coverage.

#include <cstdint>

#include "campaign/point_record.hpp"

namespace pottsnuc {

/// Fewer runs would give an error that cannot be trusted.
inline constexpr std::int64_t kFewestRuns = 20;
/// Waiting times are so skewed that they need more.
inline constexpr std::int64_t kFewestDirectRuns = 50;
/// For method auto, where neither a precision nor replicas are given.
inline constexpr double kUsualPrecision = 0.1;

/// The runs that a point with a precision begins with, and the most that it can get.
std::int64_t opening_replicas(const Point& point);
std::int64_t most_replicas(const Point& point);

/// The runs that the precision takes, if one run has this spread relative to the mean.
double runs_for(Method method, double precision, double spread);

/// The replicas that a point should have next. It grows only once all runs so far have finished,
/// and by their results alone, so it is the same whatever the ranks, timing or kills.
std::int64_t replicas_called_for(const PointRecord& record);

/// Whether the point has ended short of its precision.
bool misses_precision(const PointRecord& record);

}  // namespace pottsnuc
