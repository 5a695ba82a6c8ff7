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
#include "store/estimates_table.hpp"

namespace pottsnuc {
namespace {

using Cells = std::vector<std::string>;

std::string replicas_cell(const Point& point) {
  if (point.dropped) return "dropped";
  if (point.precision == 0) return fmt::to_string(point.replicas);
  return fmt::format("to {:g}%, at most {}", 100 * point.precision, most_replicas(point));
}

std::string remark(const PointRecord& record, const Estimate& found) {
  Cells parts;
  for (const Caution& caution : cautions_on(record.settings())) parts.emplace_back(caution.label);
  if (record.censored() > 0) parts.push_back(fmt::format("{} censored", record.censored()));
  if (misses_precision(record, found)) parts.emplace_back("precision not reached");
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

void explain(const Quantity& quantity, Legend& legend) {
  if (quantity.meaning.empty()) return;
  legend.insert(fmt::format("{}: {}\n", quantity.symbol, quantity.meaning));
}

/// The mean or its bounds, with its symbol unless it is the nucleation time.
std::string mean_cell(const PointRecord& record, const Estimate& found, Legend& legend) {
  const Quantity quantity = method_of(record.settings()).main_quantity();
  const bool has_lower = !std::isnan(found.lower_bound);
  const bool has_upper = !std::isnan(found.upper_bound);
  if (std::isnan(found.mean) && !has_lower && !has_upper) return "-";
  explain(quantity, legend);
  const std::string name = quantity.symbol.empty() ? "" : std::string(quantity.symbol) + ' ';
  const std::string lower = with_error(found.lower_bound, kUnknown);
  const std::string upper = with_error(found.upper_bound, kUnknown);
  if (!std::isnan(found.mean)) {
    if (!is_final(record)) legend.insert(kProvisionalLegend);
    const char* relation = !is_final(record) ? "~ " : name.empty() ? "" : "= ";
    // A probability of exactly 0 or 1 has a bound as well.
    const std::string bound = has_lower   ? " (≥ " + lower + ')'
                              : has_upper ? " (≤ " + upper + ')'
                                          : "";
    return name + relation + with_error(found.mean, found.error) + bound;
  }
  if (!has_upper) return name + "≥ " + lower;
  return has_lower ? fmt::format("{} ≤ {}≤ {}", lower, name.empty() ? "<t> " : name, upper)
                   : name + "≤ " + upper;
}

std::string quantity_cell(const Quantity& quantity, const Estimate& found, Legend& legend) {
  const Measured measured = found[quantity];
  if (std::isnan(measured.value)) return "-";
  explain(quantity, legend);
  return with_error(measured.value, measured.error);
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
    std::string settings = describe(record.point(), need_all_digits.contains(rows.size()));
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
  const std::vector<Estimate> estimates = estimates_of(campaign);
  Cells headings{"point", "settings", "1/h", "runs", "<t> ± error"};
  std::vector<Quantity> shown;
  for (const Quantity& quantity : all_quantities()) {
    const auto has_it = [&](const Estimate& found) { return !std::isnan(found[quantity].value); };
    if (quantity.symbol.empty() || std::ranges::none_of(estimates, has_it)) continue;
    shown.push_back(quantity);
    headings.emplace_back(quantity.symbol);
  }
  headings.emplace_back();
  std::vector<Cells> rows = naming_cells(campaign);
  Legend legend;
  for (std::size_t point = 0; point < rows.size(); ++point) {
    const PointRecord& record = campaign.points[point];
    const Estimate& found = estimates[point];
    Cells& row = rows[point];
    row.push_back(fmt::format("{}/{}", record.finished(), record.point().replicas));
    row.push_back(mean_cell(record, found, legend));
    for (const Quantity& quantity : shown) row.push_back(quantity_cell(quantity, found, legend));
    row.push_back(remark(record, found));
  }
  rows.insert(rows.begin(), headings);
  return aligned(rows, "><" + std::string(headings.size() - 3, '>') + '<') +
         fmt::format("{}", fmt::join(legend, ""));
}

std::string settings_table(const Campaign& campaign) {
  // These settings say how much to run and record, so the name of a point does not show them.
  std::vector<const Setting*> shown;
  std::vector<Cells> rows{{"point", "settings", "1/h", "replicas"}};
  for (const Setting& setting : all_settings()) {
    if (!setting.combine || !setting.resumable) continue;
    shown.push_back(&setting);
    rows[0].emplace_back(setting.key);
  }
  const std::vector<Cells> names = naming_cells(campaign);
  for (const PointRecord& record : campaign.points) {
    Cells& row = rows.emplace_back(names[rows.size() - 1]);
    row.push_back(replicas_cell(record.point()));
    for (const Setting* const setting : shown) {
      const Value value = setting->access.get(record.point());
      const auto* const count = std::get_if<Count>(&setting->domain);
      const bool is_unset = count != nullptr && std::get<std::int64_t>(value) == count->automatic;
      row.push_back(is_unset ? "none" : value_text(value));
    }
  }
  return aligned(rows, "><" + std::string(rows[0].size() - 2, '>'));
}

}  // namespace pottsnuc
