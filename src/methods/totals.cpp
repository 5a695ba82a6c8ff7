#include "methods/totals.hpp"

#include <algorithm>

#include "methods/registry.hpp"
#include "points/limits.hpp"
#include "points/refuse.hpp"
#include "points/setting.hpp"

namespace pottsnuc {

void Totals::add(const Point& point) {
  ++points;
  if (point.dropped) return;
  runs += static_cast<double>(point.replicas);
  for (const Recording& recording : method_of(point.settings).recordings()) {
    const auto count = static_cast<double>(recording.wanted(point));
    if (count == 0) continue;
    recordings[recording.name] += count;
    recorded_bytes += count * recording.bytes(point.settings);
  }
}

void Totals::raise_to(const Totals& other) {
  for (const auto sum : {&Totals::points, &Totals::runs, &Totals::recorded_bytes}) {
    this->*sum = std::max(this->*sum, other.*sum);
  }
  for (const auto& [name, count] : other.recordings) {
    recordings[name] = std::max(recordings[name], count);
  }
}

void Totals::check(Totals before) const {
  const auto check_sum = [](double sum, double earlier, std::int64_t limit, std::string_view what) {
    if (sum <= std::max(static_cast<double>(limit), earlier)) return;
    refuse(
        "the campaign would have {} {}, and the limit is {}; ask for fewer, or use several files",
        value_text(sum), what, limit);
  };
  check_sum(points, before.points, kMaxPoints, "points");
  check_sum(runs, before.runs, kMaxRuns, "runs (replicas over all points)");
  std::string names;
  for (const auto& [name, count] : recordings) {
    check_sum(count, before.recordings[name], kMaxRecordings, name);
    names += fmt::format(" {} {}", names.empty() ? "of" : "and", name);
  }
  check_sum(recorded_bytes, before.recorded_bytes, kMaxRecordedBytes, "bytes" + names);
}

}  // namespace pottsnuc
