#include "cli/forecast.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <future>
#include <thread>

#include "campaign/forecast/outlook.hpp"
#include "campaign/forecast/trial.hpp"
#include "cli/summary.hpp"
#include "cli/text.hpp"
#include "methods/auto/probe_sampler.hpp"

namespace pottsnuc {
namespace {

constexpr double kHour = 3600;
constexpr double kLongestJob = 24 * kHour;
constexpr double kOutOfReach = 1e6 * kHour;

std::vector<Outlook> try_points(const Campaign& campaign, double seconds,
                                const std::atomic<bool>& stop) {
  constexpr unsigned kPoliteThreads = 4;  // this is often a login node
  const unsigned threads = std::clamp(std::thread::hardware_concurrency(), 1U, kPoliteThreads);
  std::vector<Outlook> outlooks(campaign.points.size());
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    const forecast::Deadline deadline(seconds);
    for (std::size_t point = next++; point < outlooks.size(); point = next++) {
      const double turns = std::ceil(static_cast<double>(outlooks.size() - point) / threads);
      const double patience = std::max(stop ? 0 : deadline.seconds_left() / turns, 0.02);
      outlooks[point] = outlook_of(campaign.points[point], patience);
    }
  };
  std::vector<std::future<void>> helpers;
  while (helpers.size() < threads) helpers.push_back(std::async(std::launch::async, work));
  for (auto& helper : helpers) helper.get();
  return outlooks;
}

std::string forecast_table(const Campaign& campaign, const std::vector<Outlook>& outlooks) {
  std::vector<std::vector<std::string>> rows{{"point", "settings", "1/h", "method", "likely <t>",
                                              "runs", "on one core", "core-hours", ""}};
  for (const Outlook& outlook : outlooks) {
    const std::size_t point = rows.size() - 1;
    const bool bound = outlook.basis == Outlook::Basis::lower_bound;
    const std::string mark = bound ? "≥ " : "";
    const std::string mean =
        fmt::format("{}{}{:.{}g}", outlook.method == Method::growth ? "G = " : "", mark,
                    outlook.mean, outlook.mean < 1e3 ? 3 : 2);
    auto& row = rows.emplace_back(naming_cells(point, campaign.points[point]));
    row.insert(row.end(),
               {std::string(name_of(outlook.method)), std::isnan(outlook.mean) ? "-" : mean,
                fmt::format("{:.0f}", outlook.runs), mark + duration_text(outlook.core_seconds()),
                fmt::format("{:.2g}", outlook.core_seconds() / kHour),
                outlook.basis == Outlook::Basis::rough ? "rough" : ""});
  }
  return aligned(rows, "><><>>>><");
}

/// The options for sbatch. More tasks than these would mostly wait for the longest runs.
std::string allocation_text(const std::vector<Outlook>& outlooks) {
  constexpr double kShortestWorthwhile = 120;
  constexpr double kMostTasks = 1024;
  double work = 0;
  double longest = 0;
  double runs = 0;
  for (const Outlook& outlook : outlooks) {
    if (outlook.core_seconds() > kOutOfReach || outlook.runs == 0) continue;
    work += outlook.core_seconds();
    longest = std::max({longest, outlook.run_seconds * std::log(outlook.runs + 2),
                        outlook.probe_seconds + outlook.run_seconds});
    runs += outlook.runs;
  }
  if (runs == 0) return "";
  const double useful = std::min(work / std::max(kShortestWorthwhile, 2 * longest), runs / 2);
  const double tasks = std::exp2(std::floor(std::log2(std::clamp(useful, 1.0, kMostTasks))));
  const double seconds = work / tasks + (tasks > 1 ? longest : 0);
  constexpr double kMargin = 2;
  const auto minutes = std::llround(std::min(kMargin * seconds + 120, kLongestJob) / 60);
  return fmt::format("Ask for: --ntasks={} --time={}:{:02}:00 (it should take {}{})\n", tasks,
                     minutes / 60, minutes % 60, duration_text(seconds),
                     seconds > kLongestJob ? "; campaign.sbatch requeues until it is done" : "");
}

std::string remarks(const Campaign& campaign, const std::vector<Outlook>& outlooks) {
  std::string text;
  const auto remark = [&](std::string_view words, auto applies) {
    std::vector<std::size_t> points;
    for (std::size_t point = 0; point < outlooks.size(); ++point) {
      if (applies(outlooks[point], campaign.points[point].point())) points.push_back(point);
    }
    if (!points.empty()) text += fmt::format("{}: {}\n", points_text(points), words);
  };
  remark("too little was seen to tell more. A longer --time-limit lets the forecast try longer.",
         [](const Outlook& found, const Point&) {
           return found.basis == Outlook::Basis::lower_bound;
         });
  remark("out of reach, and left out of the request above.",
         [](const Outlook& found, const Point&) { return found.core_seconds() > kOutOfReach; });
  remark("--method auto may cost far less.", [](const Outlook& found, const Point& point) {
    return point.settings.method == Method::direct && !point.automatic &&
           forward_flux_applies(point.settings) && found.core_seconds() > kHour && found.mean > 1e6;
  });
  remark("--kernel dense would be at least 1.5 times as fast.",
         [](const Outlook& found, const Point&) {
           return found.dense_gain > 1.5 && found.core_seconds() > 1;
         });
  return text;
}

}  // namespace

std::string forecast_text(const Campaign& campaign, double seconds, const std::atomic<bool>& stop) {
  const std::vector<Outlook> outlooks = try_points(campaign, seconds, stop);
  double total = 0;
  for (const Outlook& outlook : outlooks) total += outlook.core_seconds();
  return forecast_table(campaign, outlooks) +
         fmt::format("In all: {:.2g} core-hours, or {} on one core like this one\n", total / kHour,
                     duration_text(total)) +
         allocation_text(outlooks) + remarks(campaign, outlooks);
}

}  // namespace pottsnuc
