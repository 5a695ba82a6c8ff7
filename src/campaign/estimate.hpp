#pragma once

#include <limits>

#include "campaign/point_record.hpp"

namespace pottsnuc {

inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

/// ⟨t⟩, its standard error and D[t]; NaN where there is too little to go on.
struct Estimate {
  double mean = kUnknown;
  double error = kUnknown;
  double dispersion = kUnknown;
  double lower_bound = kUnknown;  ///< of ⟨t⟩, where cut-off runs give no more than that
};

/// Whether plain averages hold: the point is complete and nothing is censored.
inline bool is_final(const PointRecord& record) {
  return record.complete() && record.censored() == 0;
}

/// Plain averages where they hold. Otherwise `lifetime`, which allows for censored and unfinished
/// runs. Only the first `runs` replicas count.
Estimate estimate(const PointRecord& record, std::int64_t runs);
inline Estimate estimate(const PointRecord& record) {
  return estimate(record, record.point().replicas);
}

/// Core-seconds to the end of the point; NaN until one of its runs has finished.
double seconds_left(const PointRecord& record);

}  // namespace pottsnuc
