#include "points/totals.hpp"

#include <algorithm>

#include "points/input_error.hpp"
#include "points/limits.hpp"
#include "points/setting.hpp"

namespace pottsnuc {

void Totals::add(const Point& point) {
  ++points;
  if (point.dropped) return;
  const Parameters& model = point.settings.model;
  const auto point_traces = static_cast<double>(point.traces);
  const auto point_snapshots = static_cast<double>(point.snapshots);
  const int counts = model.q + (point.settings.start == Start::disordered ? 1 : 0);
  runs += static_cast<double>(point.replicas);
  traces += point_traces;
  snapshots += point_snapshots;
  recorded_bytes +=
      point_traces * static_cast<double>(trace_samples(point.settings)) * (8 + 4 * counts) +
      point_snapshots * static_cast<double>(site_count(model));
}

void Totals::raise_to(const Totals& other) {
  for (const auto sum : {&Totals::points, &Totals::runs, &Totals::traces, &Totals::snapshots,
                         &Totals::recorded_bytes}) {
    this->*sum = std::max(this->*sum, other.*sum);
  }
}

void Totals::check(const Totals& before) const {
  const auto check_sum = [&](double Totals::*sum, std::int64_t limit, const std::string& what) {
    if (this->*sum <= std::max(static_cast<double>(limit), before.*sum)) return;
    throw InputError("the campaign would have " + value_text(this->*sum) + ' ' + what +
                     ", and the limit is " + value_text(limit) +
                     "; ask for fewer, or use several files");
  };
  check_sum(&Totals::points, kMaxPoints, "points");
  check_sum(&Totals::runs, kMaxRuns, "runs (replicas over all points)");
  check_sum(&Totals::traces, kMaxRecordings, "traces");
  check_sum(&Totals::snapshots, kMaxRecordings, "snapshots");
  check_sum(&Totals::recorded_bytes, kMaxRecordedBytes, "bytes of traces and snapshots");
}

std::int64_t trace_samples(const RunSettings& settings) {
  constexpr std::int64_t kUsualSamples = 2048;
  if (settings.trace_every == 0 || settings.until != Until::max_sweeps) return kUsualSamples;
  return settings.max_sweeps / settings.trace_every;
}

}  // namespace pottsnuc
