#include "cli/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "campaign/estimate.hpp"
#include "cli/advice.hpp"
#include "cli/text.hpp"

namespace pottsnuc {
namespace {

using Cells = std::vector<std::string>;

Cells naming_cells(std::size_t point, const PointRecord& record) {
  const double field = record.settings().model.field;
  return {fmt::to_string(point), describe(record.settings()),
          field == 0 ? "-" : fmt::format("{:.4g}", 1 / field)};
}

std::string remark(const PointRecord& record) {
  Cells parts;
  if (record.censored() > 0) parts.push_back(fmt::format("{} censored", record.censored()));
  if (is_not_ending(record)) {
    parts.push_back(
        fmt::format("no end after {:.3g} sweeps", static_cast<double>(record.longest_run())));
  } else if (record.finished() == 0) {
    parts.emplace_back(record.unfinished().empty() ? "not begun" : "begun");
  } else if (!record.complete()) {
    parts.push_back(duration_text(seconds_left(record)) + " left");
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace

WorkLeft work_left(const Campaign& campaign) {
  WorkLeft left;
  for (const PointRecord& record : campaign.points) {
    if (record.finished() == 0) {
      ++left.unknown_points;
    } else {
      left.core_seconds += seconds_left(record);
    }
  }
  return left;
}

std::string results_table(const Campaign& campaign) {
  std::vector<Cells> rows{{"point", "settings", "1/h", "runs", "<t> ± error", "D[t]", ""}};
  bool any_provisional = false;
  for (const PointRecord& record : campaign.points) {
    const Estimate found = estimate(record);
    const bool provisional = !is_final(record) && !std::isnan(found.mean);
    any_provisional = any_provisional || provisional;
    const std::string mark = provisional ? "~ " : "";
    Cells& row = rows.emplace_back(naming_cells(rows.size() - 1, record));
    row.push_back(fmt::format("{}/{}", record.finished(), record.point().replicas));
    row.push_back(std::isnan(found.mean) ? "-" : mark + with_error(found.mean, found.error));
    row.push_back(std::isnan(found.dispersion) ? "-"
                                               : mark + with_error(found.dispersion, kUnknown));
    row.push_back(remark(record));
  }
  return aligned(rows, "><>>>><") +
         (any_provisional
              ? "~ provisional: an estimate that allows for unfinished and censored runs\n"
              : "");
}

std::string points_table(const Campaign& campaign) {
  std::vector<Cells> rows{
      {"point", "settings", "1/h", "replicas", "traces", "snapshots", "max_sweeps"}};
  for (const PointRecord& record : campaign.points) {
    const Point& point = record.point();
    const std::int64_t limit = point.settings.max_sweeps;
    Cells& row = rows.emplace_back(naming_cells(rows.size() - 1, record));
    row.insert(row.end(),
               {fmt::to_string(point.replicas), fmt::to_string(point.traces),
                fmt::to_string(point.snapshots), limit == 0 ? "none" : fmt::to_string(limit)});
  }
  return aligned(rows, "><>>>>>");
}

}  // namespace pottsnuc
