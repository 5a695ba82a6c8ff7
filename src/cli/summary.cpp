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
  if (point.dropped) return "dropped";
  if (point.precision == 0) return fmt::to_string(point.replicas);
  return fmt::format("to {:g}%, at most {}", 100 * point.precision, most_replicas(point));
}

std::string remark(const PointRecord& record) {
  Cells parts;
  for (const Caution& caution : cautions_on(record.settings())) parts.emplace_back(caution.label);
  if (record.censored() > 0) parts.push_back(fmt::format("{} censored", record.censored()));
  if (misses_precision(record)) parts.emplace_back("precision not reached");
  if (record.point().dropped) {
    parts.emplace_back("dropped");
  } else if (record.awaits_choice() && !record.unfinished().empty()) {
    parts.emplace_back("choosing the method");
  } else if (advice_if_endless(record)) {
    parts.push_back(fmt::format("still running after {:.3g} sweeps",
                                static_cast<double>(record.longest_run())));
  } else if (record.finished() == 0) {
    parts.emplace_back(record.unfinished().empty() ? "not started" : "started");
  } else if (!record.complete()) {
    parts.push_back(duration_text(seconds_left(record)) + " left");
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

/// The lines that explain the marks which a table uses.
using Legend = std::set<std::string>;
constexpr const char* kProvisionalLegend =
    "~ marks a provisional estimate, which allows for unfinished and censored runs\n";

/// The value or the bounds of a quantity other than the nucleation time.
std::string quantity_cell(const PointRecord& record, const Estimate& found, Legend& legend) {
  const Quantity quantity = method_of(record.settings()).quantity();
  const bool has_lower = !std::isnan(found.lower_bound);
  const bool has_upper = !std::isnan(found.upper_bound);
  if (std::isnan(found.mean) && !has_lower && !has_upper) return "-";
  legend.insert(fmt::format("{}: {}\n", quantity.symbol, quantity.meaning));
  const std::string lower = with_error(found.lower_bound, kUnknown);
  const std::string upper = with_error(found.upper_bound, kUnknown);
  if (has_lower && has_upper) return fmt::format("{} ≤ {} ≤ {}", lower, quantity.symbol, upper);
  if (has_lower) return fmt::format("{} ≥ {}", quantity.symbol, lower);
  if (has_upper) return fmt::format("{} ≤ {}", quantity.symbol, upper);
  if (!is_final(record)) legend.insert(kProvisionalLegend);
  return fmt::format("{} {} {}", quantity.symbol, is_final(record) ? '=' : '~',
                     with_error(found.mean, found.error));
}

/// The mean and D[t].
std::pair<std::string, std::string> estimate_cells(const PointRecord& record, const Estimate& found,
                                                   Legend& legend) {
  if (!method_of(record.settings()).quantity().symbol.empty()) {
    return {quantity_cell(record, found, legend), "-"};
  }
  if (!std::isnan(found.lower_bound)) {
    legend.insert(
        "≥ marks a lower bound: the runs that have decayed do not tell how long the rest last\n");
    return {"≥ " + with_error(found.lower_bound, kUnknown), "-"};
  }
  if (std::isnan(found.mean)) return {"-", "-"};
  const std::string mark = is_final(record) ? "" : "~ ";
  if (!mark.empty()) legend.insert(kProvisionalLegend);
  const std::string mean = with_error(found.mean, found.error);
  if (std::isnan(found.dispersion)) return {mark + mean, "-"};
  return {mark + mean, mark + with_error(found.dispersion, kUnknown)};
}

std::string rate_cell(const PointRecord& record, const Estimate& found, Legend& legend) {
  constexpr double kNoticeableGrowth = 0.1;
  if (!(found.rate > 0 && found.rate_error > 0)) return "-";
  const auto sites = static_cast<double>(record.settings().geometry().free_count());
  std::string cell = with_error(found.rate / sites, found.rate_error / sites);
  if (found.growth_share < kNoticeableGrowth || std::isnan(found.growth_share)) return cell;
  legend.insert(
      "g: growth takes significantly more than 10% of <t>. The rate is that of decays at "
      "late "
      "times, which is higher than 1 / (sites * <t>).\n");
  return "g " + cell;
}

std::string critical_size_cell(const Estimate& found, Legend& legend) {
  if (std::isnan(found.critical_size)) return "-";
  legend.insert("n*: the number of sites in a critical droplet\n");
  return with_error(found.critical_size, found.critical_size_error);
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
  // Short runs finish first, so the mean is too low until all have finished.
  if (!record.complete()) return "over " + with_error(times.result().mean, kUnknown);
  return with_error(times.result().mean, times.result().error);
}

}  // namespace

std::vector<Cells> naming_cells(const Campaign& campaign) {
  std::set<std::size_t> need_all_digits;
  for (const std::vector<std::size_t>& group : lookalike_points(campaign.points)) {
    need_all_digits.insert(group.begin(), group.end());
  }
  std::vector<Cells> rows;
  for (const PointRecord& record : campaign.points) {
    const Parameters& model = record.settings().model;
    std::string settings = describe(record.settings(), need_all_digits.contains(rows.size()));
    if (record.point().ising_units) {
      const IsingUnits ising(model);
      settings += fmt::format(" (kT/J={:g} J/kT={:g} H/J={:g})", ising.temperature,
                              1 / ising.temperature, ising.field);
    }
    rows.push_back({fmt::to_string(rows.size()), settings,
                    model.field == 0 ? "-" : fmt::format("{:.4g}", 1 / model.field)});
  }
  return rows;
}

WorkLeft work_left(const Campaign& campaign) {
  WorkLeft left;
  for (const PointRecord& record : campaign.points) {
    if (record.runs_left() == 0) continue;
    if (record.finished() == 0 || (!record.unfinished().empty() && advice_if_endless(record))) {
      ++left.unknown_points;
    } else {
      left.core_seconds += seconds_left(record);
    }
  }
  return left;
}

std::string results_table(const Campaign& campaign) {
  std::vector<Cells> rows = naming_cells(campaign);
  Legend legend;
  for (std::size_t point = 0; point < rows.size(); ++point) {
    const PointRecord& record = campaign.points[point];
    const Estimate found = estimate(record);
    const auto [mean, dispersion] = estimate_cells(record, found, legend);
    rows[point].insert(rows[point].end(),
                       {fmt::format("{}/{}", record.finished(), record.point().replicas), mean,
                        dispersion, relaxation_cell(record), rate_cell(record, found, legend),
                        critical_size_cell(found, legend), remark(record)});
  }
  rows.insert(rows.begin(), {"point", "settings", "1/h", "runs", "<t> ± error", "D[t]",
                             "relaxation", "rate per site", "n*", ""});

  // The three columns before the last are shown only if some point has a value for them.
  for (const std::ptrdiff_t column : {8, 7, 6}) {
    const auto is_empty = [column](const Cells& row) { return row[column] == "-"; };
    if (!std::all_of(rows.begin() + 1, rows.end(), is_empty)) continue;
    for (Cells& row : rows) row.erase(row.begin() + column);
  }
  return aligned(rows, "><" + std::string(rows[0].size() - 3, '>') + '<') +
         fmt::format("{}", fmt::join(legend, ""));
}

std::string points_table(const Campaign& campaign) {
  std::vector<Cells> rows{
      {"point", "settings", "1/h", "replicas", "traces", "snapshots", "max_sweeps"}};
  const std::vector<Cells> names = naming_cells(campaign);
  for (const PointRecord& record : campaign.points) {
    const Point& point = record.point();
    const std::int64_t limit = point.settings.max_sweeps;
    Cells& row = rows.emplace_back(names[rows.size() - 1]);
    row.insert(row.end(),
               {replicas_cell(point), fmt::to_string(point.traces), fmt::to_string(point.snapshots),
                limit == 0 ? "none" : fmt::to_string(limit)});
  }
  return aligned(rows, "><>>>>>");
}

}  // namespace pottsnuc
