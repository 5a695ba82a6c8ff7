#include "store/rows.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <sstream>

#include "campaign/limits.hpp"

namespace pottsnuc {

std::vector<PointRow> point_rows(const Campaign& campaign) {
  std::vector<PointRow> rows;
  for_each_point(campaign, [&](std::int32_t point, const PointRecord& record) {
    const RunSettings& settings = record.settings();
    rows.push_back({.point = point,
                    .asked = record.point(),
                    .ffs_interfaces = fmt::format("{}", fmt::join(settings.ffs.interfaces, " ")),
                    .stream = std::string(
                        stream_name(settings.model.order, settings.kernel, settings.generator)),
                    .finished = record.finished(),
                    .censored = record.censored(),
                    .average = is_final(record) ? estimate(record) : Estimate{}});
  });
  return rows;
}

Point point_of(const PointRow& row) {
  Point point = row.asked;
  std::istringstream interfaces(row.ffs_interfaces);
  for (std::int64_t value = 0; interfaces >> value;) point.settings.ffs.interfaces.push_back(value);

  const RunSettings& settings = point.settings;
  const Parameters& model = settings.model;
  const bool legal = model.q >= 2 && model.q <= kMaxStates && model.size >= kMinSize &&
                     model.size <= kMaxSize && model.temperature >= kMinTemperature &&
                     model.temperature <= kMaxTemperature && std::abs(model.field) <= kMaxField &&
                     settings.threshold >= 0 && settings.threshold < 1 && point.replicas > 0 &&
                     point.replicas <= kMaxRuns && settings.max_sweeps >= 0 &&
                     settings.trace_every >= 0 && point.precision >= 0 && point.precision < 1 &&
                     point.max_replicas >= 0 && point.max_replicas <= kMaxRuns &&
                     (point.automatic || settings.method != Method::automatic);
  if (!legal) throw DecodeError(fmt::format("point {} has settings out of range", row.point));
  return point;
}

RunOrigin origin_of(const PointRecord& record, std::int64_t replica) {
  const Origin& origin = record.origin_of(replica);
  return {origin.seed, replica - origin.first_replica};
}

}  // namespace pottsnuc
