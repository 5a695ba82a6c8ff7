#include "cli/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "campaign/results.hpp"
#include "cli/text.hpp"
#include "methods/all_settings.hpp"
#include "methods/registry.hpp"

namespace pottsnuc {
namespace {

using Cells = std::vector<std::string>;

std::string replicas_cell(const Point& point) {
  if (point.dropped) return "given up";
  if (point.precision == 0) return fmt::to_string(point.replicas);
  return fmt::format("to {:g}%, at most {}", 100 * point.precision, most_replicas(point));
}

std::string remark(const PointRecord& record) {
  Cells parts;
  for (const Caution& caution : cautions_on(record.settings())) parts.emplace_back(caution.label);
  if (record.censored() > 0) parts.push_back(fmt::format("{} censored", record.censored()));
  if (misses_precision(record)) parts.emplace_back("precision not reached");
  if (record.point().dropped) {
    parts.emplace_back("given up");
  } else if (record.awaits_choice() && !record.unfinished().empty()) {
    parts.emplace_back("choosing the method");
  } else if (advice_if_endless(record)) {
    parts.push_back(
        fmt::format("no end after {:.3g} sweeps", static_cast<double>(record.longest_run())));
  } else if (record.finished() == 0) {
    parts.emplace_back(record.unfinished().empty() ? "not begun" : "begun");
  } else if (!record.complete()) {
    parts.push_back(duration_text(seconds_left(record)) + " left");
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

/// The lines that explain the marks which a table uses.
using Legend = std::set<std::string>;

/// The mean and D[t].
std::pair<std::string, std::string> estimate_cells(const PointRecord& record, Legend& legend) {
  const Estimate found = estimate(record);
  if (!std::isnan(found.lower_bound)) {
    legend.insert("≥ a lower bound: too few runs have decayed to tell how long the rest last\n");
    return {"≥ " + with_error(found.lower_bound, kUnknown), "-"};
  }
  if (std::isnan(found.mean)) return {"-", "-"};
  const std::string mark = is_final(record) ? "" : "~ ";
  if (!mark.empty()) {
    legend.insert("~ provisional: an estimate that allows for unfinished and censored runs\n");
  }
  const std::string mean = with_error(found.mean, found.error);
  if (const Quantity quantity = method_of(record.settings()).quantity(); !quantity.symbol.empty()) {
    legend.insert(fmt::format("{}: {}\n", quantity.symbol, quantity.meaning));
    return {fmt::format("{} {}{}", quantity.symbol, mark.empty() ? "= " : mark, mean), "-"};
  }
  if (std::isnan(found.dispersion)) return {mark + mean, "-"};
  return {mark + mean, mark + with_error(found.dispersion, kUnknown)};
}

/// The mean over the finished runs, if all of them have relaxed.
std::string relaxation_cell(const PointRecord& record) {
  if (record.settings().until == Until::nucleation || record.finished() == 0) return "-";
  Moments times;
  std::int64_t relaxed = 0;
  record.for_each_finished([&](std::int64_t, const Summary& run) {
    if (run.relaxation_time == kNever) return;
    times.add(static_cast<double>(run.relaxation_time));
    ++relaxed;
  });
  if (relaxed < record.finished()) return fmt::format("only {} relaxed", relaxed);
  return (record.complete() ? "" : "~ ") + with_error(times.result().mean, times.result().error);
}

}  // namespace

Cells naming_cells(std::size_t point, const PointRecord& record) {
  const double field = record.settings().model.field;
  std::string settings = describe(record.settings());
  if (record.point().ising_units) {
    const IsingUnits ising(record.settings().model);
    settings += fmt::format(" (kT/J={:g} J/kT={:g} H/J={:g})", ising.temperature,
                            1 / ising.temperature, ising.field);
  }
  return {fmt::to_string(point), settings, field == 0 ? "-" : fmt::format("{:.4g}", 1 / field)};
}

WorkLeft work_left(const Campaign& campaign) {
  WorkLeft left;
  for (const PointRecord& record : campaign.points) {
    if (record.runs_left() == 0) continue;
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
  const bool any_relaxing = std::ranges::any_of(campaign.points, [](const PointRecord& record) {
    return record.settings().until != Until::nucleation;
  });
  if (any_relaxing) rows[0].insert(rows[0].end() - 1, "relaxation");
  Legend legend;
  for (const PointRecord& record : campaign.points) {
    Cells& row = rows.emplace_back(naming_cells(rows.size() - 1, record));
    row.push_back(fmt::format("{}/{}", record.finished(), record.point().replicas));
    const auto [mean, dispersion] = estimate_cells(record, legend);
    row.insert(row.end(), {mean, dispersion});
    if (any_relaxing) row.push_back(relaxation_cell(record));
    row.push_back(remark(record));
  }
  return aligned(rows, any_relaxing ? "><>>>>><" : "><>>>><") +
         fmt::format("{}", fmt::join(legend, ""));
}

std::string points_table(const Campaign& campaign) {
  std::vector<Cells> rows{
      {"point", "settings", "1/h", "replicas", "traces", "snapshots", "max_sweeps"}};
  for (const PointRecord& record : campaign.points) {
    const Point& point = record.point();
    const std::int64_t limit = point.settings.max_sweeps;
    Cells& row = rows.emplace_back(naming_cells(rows.size() - 1, record));
    row.insert(row.end(),
               {replicas_cell(point), fmt::to_string(point.traces), fmt::to_string(point.snapshots),
                limit == 0 ? "none" : fmt::to_string(limit)});
  }
  return aligned(rows, "><>>>>>");
}

}  // namespace pottsnuc
