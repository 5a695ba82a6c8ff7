#include "cli/advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "cli/log.hpp"

namespace pottsnuc {
namespace {

constexpr std::int64_t kLongWait = 100'000;

constexpr std::string_view kNotDecaying =
    "no run has decayed, so the runs may not be ending. Times grow as exp(A/|h|): use a stronger "
    "field or --method ffs, or bound the runs with --max-sweeps.";
constexpr std::string_view kNotRelaxing =
    "no run has relaxed, so the runs may not be ending. Rival stable states can share a lattice "
    "for "
    "very long: bound the runs with --max-sweeps.";
constexpr std::string_view kAllCensored =
    "every run met max_sweeps before it decayed. Times grow as exp(A/|h|): raise --max-sweeps to "
    "continue them, or use a stronger field or --method ffs.";
constexpr std::string_view kNoBarrier =
    "there is no barrier to speak of, so this is not a nucleation time. Use --method direct.";
constexpr std::string_view kSlowGrowth =
    "growth is not short beside the wait, so 1/rate is less than the decay time. Use --method "
    "direct, or a weaker field.";
constexpr std::string_view kLargeDroplet =
    "the critical droplet is too large for the lattice, so the time is not that of a large system. "
    "Use a larger size.";
constexpr std::string_view kZeroRates =
    "in most estimates no trial got through, and they count as zero rates. Raise --ffs-trials.";
constexpr std::string_view kSmallLattice =
    "the droplet spans the lattice while its curvature still slows it, so G is rough. Use a size "
    "two or three times as large.";
constexpr std::string_view kCrowded =
    "other droplets form all around the planted one, so G is not that of one droplet. Use a weaker "
    "field.";
constexpr std::string_view kLostDroplets =
    "some droplets melted, or filled the lattice too soon to be measured, and G leaves them out. "
    "Use a larger size, a lower temperature or a weaker field.";

bool has_decay(const PointRecord& record) {
  const auto& begun = record.unfinished();
  return record.finished() > record.censored() ||
         std::any_of(begun.begin(), begun.end(),
                     [](const auto& entry) { return entry.second.time != kNever; });
}

std::vector<std::string_view> advice_on_estimates(const PointRecord& record) {
  std::vector<std::string_view> advice;
  const auto advise_if_usual = [&](std::string_view text, auto applies) {
    const auto count = std::count_if(
        record.extras().begin(), record.extras().end(),
        [&](const auto& entry) { return entry.second.ffs && applies(*entry.second.ffs); });
    if (count > 0 && 2 * count >= record.finished()) advice.push_back(text);
  };
  advise_if_usual(kNoBarrier, [](const FfsEstimate& found) { return found.no_barrier; });
  advise_if_usual(kSlowGrowth, [](const FfsEstimate& found) { return found.slow_growth; });
  advise_if_usual(kLargeDroplet, [](const FfsEstimate& found) { return found.large_droplet; });
  advise_if_usual(kZeroRates, [](const FfsEstimate& found) { return found.rate == 0; });
  return advice;
}

std::vector<std::string_view> advice_on_droplets(const PointRecord& record) {
  std::int64_t cramped = 0;
  std::int64_t crowded = 0;
  bool lost = false;
  for (const auto& entry : record.extras()) {
    const auto& found = entry.second.growth;
    if (!found) continue;
    cramped += found->small_lattice ? 1 : 0;
    crowded += found->crowded ? 1 : 0;
    lost = lost || std::isnan(found->coefficient);
  }
  std::vector<std::string_view> advice;
  if (2 * cramped > record.finished()) advice.push_back(kSmallLattice);
  if (2 * crowded > record.finished()) advice.push_back(kCrowded);
  if (lost) advice.push_back(kLostDroplets);
  return advice;
}

}  // namespace

bool is_not_ending(const PointRecord& record) {
  const RunSettings& settings = record.settings();
  return settings.method == Method::direct && settings.until != Until::max_sweeps &&
         record.finished() == 0 && record.longest_run() >= kLongWait;
}

std::vector<std::string_view> advice_on(const PointRecord& record) {
  const RunSettings& settings = record.settings();
  if (settings.method == Method::ffs) return advice_on_estimates(record);
  if (settings.method == Method::growth) return advice_on_droplets(record);
  if (is_not_ending(record)) return {has_decay(record) ? kNotRelaxing : kNotDecaying};
  const bool decay_expected = settings.until != Until::max_sweeps && settings.model.field != 0;
  if (decay_expected && record.censored() > 0 && !has_decay(record)) return {kAllCensored};
  return {};
}

void log_advice(const Campaign& campaign) {
  constexpr std::size_t kMostNamed = 20;
  std::map<std::string_view, std::vector<std::size_t>> points_by_advice;
  for (std::size_t point = 0; point < campaign.points.size(); ++point) {
    for (const std::string_view text : advice_on(campaign.points[point])) {
      points_by_advice[text].push_back(point);
    }
  }
  for (const auto& [text, points] : points_by_advice) {
    const auto named = std::span(points).first(std::min(points.size(), kMostNamed));
    log_warning(fmt::format("point{} {}{}: {}", points.size() == 1 ? "" : "s",
                            fmt::join(named, ", "), named.size() < points.size() ? " and more" : "",
                            text));
  }
}

}  // namespace pottsnuc
