// Adds runs to reach a precision, and reopens finished runs that must be extended or repeated.
#pragma once

#include <cstdint>
#include <span>

#include "points/point_record.hpp"

namespace pottsnuc {

/// Adds the replicas that the point's precision needs, once all runs so far have finished.
void add_runs_for_precision(PointRecord& record);

/// Gives the record a changed version of its point. Finished runs are reopened where a higher
/// limit, or more traces or snapshots, leave them incomplete.
void change_point(PointRecord& record, const Point& point);

/// The number of finished runs that lack a trace, a snapshot or lattices that their point asks for.
/// Users delete those to shrink a file. Such runs still count until a job makes them again.
std::int64_t count_missing(std::span<const PointRecord> records);

/// Makes those runs unfinished, so that they are made again from their keys.
void reopen_missing(std::span<PointRecord> records);

}  // namespace pottsnuc
