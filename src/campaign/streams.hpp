// Runs that another release began, on a random stream that this one no longer has.
#pragma once

#include "points/point_record.hpp"

namespace pottsnuc {

/// The name of the stream of this release for the point.
std::string present_stream(const PointRecord& record);

/// Records the stream of all replicas from `first` on.
void enter_stream(PointRecord& record, std::int64_t first, const EarlierStream& stream);

/// Moves every run that is not finished to the present stream. The method says whether such a run
/// continues or starts again. Finished runs keep their results and the name of their stream.
void move_to_present_stream(PointRecord& record);

}  // namespace pottsnuc
