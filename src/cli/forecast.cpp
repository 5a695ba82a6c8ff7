#include "cli/forecast.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <map>

#include "campaign/forecast.hpp"
#include "cli/summary.hpp"
#include "cli/text.hpp"
#include "methods/registry.hpp"

namespace pottsnuc {
namespace {

bool may_cost_more(const Forecast& forecast) {
  return forecast.cost_is_lower_bound || forecast.basis == Forecast::Basis::lower_bound;
}

constexpr double kHour = 3600;
constexpr double kLongestJob = 24 * kHour;
constexpr double kOutOfReach = 1e6 * kHour;

std::string forecast_table(const Campaign& campaign, const std::vector<Forecast>& forecasts) {
  std::vector<std::vector<std::string>> rows{{"point", "settings", "1/h", "method", "likely <t>",
                                              "runs", "on one core", "core-hours", ""}};
  const auto names = naming_cells(campaign);
  for (const Forecast& forecast : forecasts) {
    const bool bound = forecast.basis == Forecast::Basis::lower_bound;
    const std::string mark = bound ? "≥ " : "";
    const std::string_view symbol = method_named(forecast.method).main_quantity().symbol;
    const std::string mean = fmt::format("{}{}{}{:.{}g}", symbol, symbol.empty() ? "" : " = ", mark,
                                         forecast.mean, forecast.mean < 1e3 ? 3 : 2);
    auto& row = rows.emplace_back(names[rows.size() - 1]);
    row.insert(row.end(),
               {forecast.method, std::isnan(forecast.mean) ? "-" : mean,
                fmt::format("{:.0f}", forecast.runs),
                (may_cost_more(forecast) ? "≥ " : "") + duration_text(forecast.core_seconds()),
                fmt::format("{:.2g}", forecast.core_seconds() / kHour),
                forecast.basis == Forecast::Basis::rough ? "rough" : ""});
  }
  return aligned(rows, "><><>>>><");
}

/// The options for sbatch. Any more tasks would mostly wait for the longest runs.
std::string allocation_text(const std::vector<Forecast>& forecasts) {
  constexpr double kShortestWorthwhile = 120;
  constexpr double kMostTasks = 1024;
  double work = 0;
  double longest = 0;
  double runs = 0;
  bool is_bound = false;
  for (const Forecast& forecast : forecasts) {
    if (forecast.core_seconds() > kOutOfReach || forecast.runs == 0) continue;
    work += forecast.core_seconds();
    longest = std::max({longest, forecast.run_seconds * std::log(forecast.runs + 2),
                        forecast.probe_seconds + forecast.run_seconds});
    runs += forecast.runs;
    is_bound |= may_cost_more(forecast);
  }
  if (runs == 0) return "";
  const double useful = std::min(work / std::max(kShortestWorthwhile, 2 * longest), runs / 2);
  const double tasks = std::exp2(std::floor(std::log2(std::clamp(useful, 1.0, kMostTasks))));
  const double seconds = work / tasks + (tasks > 1 ? longest : 0);
  constexpr double kMargin = 2;
  // campaign.sbatch begins to stop up to three minutes before the limit.
  constexpr double kStoppingSeconds = 180;
  constexpr double kShortestJob = 600;
  const auto minutes = std::llround(
      std::clamp(kMargin * seconds + kStoppingSeconds, kShortestJob, kLongestJob) / 60);
  return fmt::format("For sbatch, ask for --ntasks={} --time={}:{:02}:00 (it {} {}{})\n", tasks,
                     minutes / 60, minutes % 60, is_bound ? "will take at least" : "should take",
                     duration_text(seconds),
                     seconds > kLongestJob ? "; campaign.sbatch requeues until it is done" : "");
}

std::string remarks(const std::vector<Forecast>& forecasts) {
  std::map<std::string, std::vector<std::size_t>> points_by_remark;
  for (std::size_t point = 0; point < forecasts.size(); ++point) {
    const Forecast& forecast = forecasts[point];
    std::vector<std::string> texts = forecast.remarks;
    if (forecast.basis == Forecast::Basis::lower_bound) {
      texts.emplace_back(
          "the trial runs were too short, so this is only a lower bound. A longer --time-limit "
          "allows longer trials.");
    }
    if (forecast.core_seconds() > kOutOfReach) {
      texts.emplace_back("out of reach, so it is not included in the options for sbatch.");
    }
    for (const std::string& text : texts) points_by_remark[text].push_back(point);
  }
  std::string lines;
  for (const auto& [text, points] : points_by_remark) {
    lines += fmt::format("{}: {}\n", points_text(points), text);
  }
  return lines;
}

}  // namespace

std::string forecast_text(const Campaign& campaign, double seconds, const std::atomic<bool>& stop) {
  const std::vector<Forecast> forecasts = forecast_points(campaign, seconds, stop);
  double total = 0;
  bool at_least = false;
  for (const Forecast& forecast : forecasts) {
    total += forecast.core_seconds();
    at_least = at_least || may_cost_more(forecast);
  }
  return forecast_table(campaign, forecasts) +
         fmt::format("In all: {}{:.2g} core-hours, or {} on one core like this one\n",
                     at_least ? "at least " : "", total / kHour, duration_text(total)) +
         allocation_text(forecasts) + remarks(forecasts);
}

}  // namespace pottsnuc
