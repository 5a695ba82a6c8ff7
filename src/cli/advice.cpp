#include "cli/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "campaign/cautions.hpp"
#include "campaign/choice.hpp"
#include "campaign/estimate.hpp"
#include "campaign/limits.hpp"
#include "campaign/precision.hpp"
#include "methods/auto/probe_sampler.hpp"

namespace pottsnuc {
namespace {

constexpr const char* kNotDecaying =
    "no run has decayed, so the runs may not be ending. Times grow steeply as the drive weakens: "
    "change the method, bound the runs, or give up.";
constexpr const char* kNotRelaxing =
    "no run has relaxed, so the runs may not be ending. Rival stable states can share a lattice "
    "for very long: bound the runs, or give up.";
constexpr const char* kAllCensored =
    "every run met max_sweeps before it decayed. A higher limit continues them.";
constexpr const char* kTooCensored =
    "so many runs met max_sweeps that more of them would not reach the precision. A higher limit "
    "continues them.";
constexpr const char* kOnlyABound =
    "too few runs decayed before max_sweeps to give more than a lower bound. A higher limit "
    "continues them.";
constexpr const char* kOutOfRuns = "the precision was not reached within the most replicas.";
constexpr const char* kNoBarrier =
    "there is no barrier to speak of, so this is not a nucleation time. Use direct runs.";
constexpr const char* kSlowGrowth =
    "growth is not short beside the wait, so 1/rate is less than the decay time. Use direct runs.";
constexpr const char* kLargeDroplet =
    "the critical droplet is too large for the lattice, so the time is not that of a large system, "
    "and its error may be too small. Use a larger size.";
constexpr const char* kZeroRates =
    "in most estimates no trial got through, and they count as zero rates. Use more trials.";
constexpr const char* kFewEstimates =
    "rates have a heavy tail, so the error from fewer than 20 estimates is often too small.";
constexpr const char* kSmallLattice =
    "the droplet spans the lattice while its curvature still slows it, so G is rough. Use a larger "
    "size.";
constexpr const char* kCrowded =
    "other droplets form all around the planted one, so G is not that of one droplet. Use a weaker "
    "field.";
constexpr const char* kLostDroplets =
    "some droplets melted, or filled the lattice too soon to be measured, and G leaves them out. "
    "Use a larger size or a weaker field.";

/// The next of 1, 10, 100, ... that is at least `count`, or else `most`.
std::int64_t round_count(double count, std::int64_t most) {
  std::int64_t round = 1;
  while (static_cast<double>(round) < count && round < most) round *= 10;
  return std::min(round, most);
}

std::string longer_limit(const PointRecord& record) {
  return fmt::format("--max-sweeps {}",
                     round_count(3 * static_cast<double>(record.longest_run()), kMaxSweeps));
}

std::string larger_size(const PointRecord& record) {
  return fmt::format("--size {}", std::min(2 * record.settings().model.size, kMaxSize));
}

std::string weaker_field(const PointRecord& record) {
  return fmt::format("--fields {:.3g}", record.settings().model.field * 2 / 3);
}

bool has_decay(const PointRecord& record) {
  const auto& begun = record.unfinished();
  return record.finished() > record.censored() ||
         std::any_of(begun.begin(), begun.end(),
                     [](const auto& entry) { return entry.second.time != kNever; });
}

/// The share of the finished runs whose `part` of the extras passes the test.
template <class Part>
double share_with(const PointRecord& record, std::optional<Part> Extras::*part, auto test) {
  const auto count = std::ranges::count_if(record.extras(), [&](const auto& entry) {
    const std::optional<Part>& found = entry.second.*part;
    return found && std::invoke(test, *found);
  });
  return static_cast<double>(count) /
         static_cast<double>(std::max<std::int64_t>(record.finished(), 1));
}

std::vector<Advice> advice_on_runs(const PointRecord& record) {
  const RunSettings& settings = record.settings();
  std::vector<std::string> changes;
  if (!has_decay(record) && !record.point().automatic && forward_flux_applies(settings)) {
    changes.emplace_back(record.point().precision > 0 ? "--method auto"
                                                      : "--method auto --precision 10%");
  }
  changes.push_back(longer_limit(record));
  if (is_not_ending(record)) {
    changes.emplace_back(kGiveUp);
    return {{has_decay(record) ? kNotRelaxing : kNotDecaying, changes}};
  }
  if (record.censored() == 0) return {};
  const bool driven = settings.model.field != 0 || settings.start == Start::disordered;
  if (driven && settings.until != Until::max_sweeps && !has_decay(record)) {
    return {{kAllCensored, changes}};
  }
  if (record.complete() && !std::isnan(estimate(record).lower_bound) &&
      settings.until != Until::max_sweeps && driven) {
    return {{kOnlyABound, changes}};
  }
  const bool out_of_runs = record.finished() >= most_replicas(record.point());
  if (misses_precision(record) && !out_of_runs) return {{kTooCensored, changes}};
  return {};
}

std::vector<Advice> advice_on_estimates(const PointRecord& record) {
  const Point& point = record.point();
  const auto usual = [&](auto test) { return share_with(record, &Extras::ffs, test) >= 0.5; };
  std::vector<Advice> advice;
  if (usual(&FfsEstimate::no_barrier)) advice.push_back({kNoBarrier, {"--method direct"}});
  // Half the rate leaves room for the luck of the one estimate that chose the method.
  const auto slow = [&](const FfsEstimate& found) {
    const bool fails_precision = point.precision > 0 && found.rate > 0 &&
                                 !rate_gives_time(point, found.rate / 2, found.growth_time);
    return found.slow_growth || fails_precision;
  };
  if (usual(slow)) advice.push_back({kSlowGrowth, {"--method direct"}});
  if (usual(&FfsEstimate::large_droplet)) advice.push_back({kLargeDroplet, {larger_size(record)}});
  if (usual([](const FfsEstimate& found) { return found.rate == 0; })) {
    const auto trials = std::max(10 * static_cast<double>(point.settings.ffs.trials), 1e4);
    advice.push_back(
        {kZeroRates, {fmt::format("--ffs-trials {}", round_count(trials, kMaxTrials))}});
  }
  if (record.complete() && record.finished() < kFewestRuns) {
    advice.push_back({kFewEstimates, {fmt::format("--replicas {}", kFewestRuns)}});
  }
  return advice;
}

std::vector<Advice> advice_on_droplets(const PointRecord& record) {
  const auto share = [&](auto test) { return share_with(record, &Extras::growth, test); };
  std::vector<Advice> advice;
  if (share(&GrowthEstimate::small_lattice) > 0.5) {
    advice.push_back({kSmallLattice, {larger_size(record)}});
  }
  if (share(&GrowthEstimate::crowded) > 0.5) {
    advice.push_back({kCrowded, {weaker_field(record) + ' ' + larger_size(record)}});
  }
  if (share([](const GrowthEstimate& found) { return std::isnan(found.coefficient); }) > 0) {
    advice.push_back({kLostDroplets, {larger_size(record)}});
  }
  return advice;
}

std::vector<Advice> advice_by_method(const PointRecord& record) {
  switch (record.settings().method) {
    case Method::direct:
      return advice_on_runs(record);
    case Method::ffs:
      return advice_on_estimates(record);
    case Method::growth:
      return advice_on_droplets(record);
    default:
      return {};
  }
}

}  // namespace

bool is_not_ending(const PointRecord& record) {
  constexpr std::int64_t kLongWait = 100'000;
  constexpr double kLongSeconds = 3600;  // a large lattice would take days to come that far
  const RunSettings& settings = record.settings();
  return settings.method == Method::direct && settings.until != Until::max_sweeps &&
         record.finished() == 0 && !record.point().dropped &&
         (record.longest_run() >= kLongWait ||
          record.seconds() >= kLongSeconds * static_cast<double>(record.unfinished().size() + 1));
}

std::vector<Advice> advice_on_settings(const PointRecord& record) {
  if (record.point().dropped) return {};
  std::vector<Advice> advice;
  for (const Caution& caution : cautions_on(record.settings()))
    advice.push_back({caution.text, {}});
  return advice;
}

std::vector<Advice> advice_on(const PointRecord& record) {
  if (record.point().dropped) return {};
  std::vector<Advice> advice = advice_by_method(record);
  if (misses_precision(record) && record.finished() >= most_replicas(record.point())) {
    const std::int64_t more = round_count(3 * static_cast<double>(record.finished()), kMaxRuns);
    advice.push_back({kOutOfRuns, {fmt::format("--replicas {}", more)}});
  }
  std::ranges::move(advice_on_settings(record), std::back_inserter(advice));
  return advice;
}

}  // namespace pottsnuc
