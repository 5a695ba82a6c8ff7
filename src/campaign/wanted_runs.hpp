// Which runs a point still needs: those of its next method, those that its precision adds, and
// finished ones that must go on or be repeated.
#pragma once

#include <optional>
#include <span>

#include "points/point_record.hpp"

namespace pottsnuc {

/// The method of a point that awaits its choice, given Extras::result of its probe.
Decision choose_method(const PointRecord& record, ByteView probe);

/// Once all its runs have finished, a point gets more if its precision needs them. If they give no
/// mean and its chooser has an alternative, it starts again with that method.
std::optional<Decision> next_decision(const PointRecord& record);

/// Applies only the first of those two rules.
void add_runs_for_precision(PointRecord& record);

/// Replaces the point, and reopens the finished runs that a limit stopped, if it is now higher.
void reopen_stopped_runs(PointRecord& record, const Point& point);

/// The same, and it also reopens the runs that must now record more.
void change_point(PointRecord& record, const Point& point);

/// The finished runs that lack an array which they should have, and which this release can repeat.
std::int64_t count_missing(std::span<const PointRecord> records);

/// Makes those runs unfinished, so that they are made again from their keys.
void reopen_missing(std::span<PointRecord> records);

}  // namespace pottsnuc
