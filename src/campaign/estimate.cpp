#include "campaign/estimate.hpp"

#include <algorithm>
#include <cmath>

#include "campaign/moments.hpp"

namespace pottsnuc {
namespace {

Estimate from_times(const PointRecord& record, std::int64_t runs) {
  Moments times;
  for (std::int64_t replica = 0; replica < runs; ++replica) {
    times.add(static_cast<double>(record.summary(replica).time));
  }
  return times.result();
}

/// Rates are averaged, not times, since it is the rate that each estimate gives without bias.
Estimate from_rates(const PointRecord& record, std::int64_t runs) {
  std::vector<double> rates;
  for (const auto& entry : record.extras()) {
    if (entry.first < runs && entry.second.ffs) rates.push_back(entry.second.ffs->rate);
  }
  if (rates.empty()) return {};
  const double scale = *std::max_element(rates.begin(), rates.end());
  if (scale == 0) return {.mean = std::numeric_limits<double>::infinity()};
  Moments scaled;  // the squares of the rates themselves can underflow
  for (const double rate : rates) scaled.add(rate / scale);
  const Estimate rate = scaled.result();
  const double time = 1 / (rate.mean * scale);
  return {.mean = time, .error = time * rate.error / rate.mean};
}

Estimate from_droplets(const PointRecord& record, std::int64_t runs) {
  Moments coefficients;
  for (const auto& entry : record.extras()) {
    if (entry.first >= runs) break;
    const auto& growth = entry.second.growth;
    if (growth && !std::isnan(growth->coefficient)) coefficients.add(growth->coefficient);
  }
  return coefficients.result();
}

struct Observation {
  std::int64_t sweep = 0;
  bool survived = false;
};

Estimate from_survival(const PointRecord& record, std::int64_t runs) {
  std::vector<Observation> seen;
  seen.reserve(static_cast<std::size_t>(record.finished()) + record.unfinished().size());
  record.for_each_finished([&](std::int64_t replica, const Summary& run) {
    if (replica < runs) seen.push_back({run.time, run.censored});
  });
  for (const auto& entry : record.unfinished()) {
    if (entry.first >= runs) break;
    const Unfinished& run = entry.second;
    seen.push_back(run.time == kNever ? Observation{run.sweeps, true}
                                      : Observation{run.time, false});
  }
  // At one sweep, decays come first.
  std::ranges::sort(seen, {}, [](const Observation& run) {
    return std::pair{run.sweep, run.survived};
  });

  double survival = 1;
  double first_moment = 0;
  double second_moment = 0;
  double decays = 0;
  double onset = 0;     // the sweep before the first decay; the growth time lies below it
  double exposure = 0;  // sweeps watched after the onset
  auto at_risk = static_cast<double>(seen.size());
  for (const Observation& observation : seen) {
    const auto sweep = static_cast<double>(observation.sweep);
    if (!observation.survived) {
      if (decays++ == 0) onset = sweep - 1;
      const double weight = survival / at_risk;
      first_moment += weight * sweep;
      second_moment += weight * sweep * sweep;
      survival -= weight;
    }
    if (decays > 0) exposure += sweep - onset;
    --at_risk;
  }
  if (decays == 0) return {};

  const double tail = exposure / decays;
  const double tail_mean = static_cast<double>(seen.back().sweep) + tail;
  first_moment += survival * tail_mean;
  second_moment += survival * (tail_mean * tail_mean + tail * tail);
  if (decays < 2) return {.mean = first_moment};
  const double dispersion = std::sqrt(std::max(0.0, second_moment - first_moment * first_moment));
  return {
      .mean = first_moment, .error = dispersion / std::sqrt(decays - 1), .dispersion = dispersion};
}

}  // namespace

Estimate estimate(const PointRecord& record, std::int64_t runs) {
  if (record.awaits_choice()) return {};
  if (record.settings().method == Method::ffs) return from_rates(record, runs);
  if (record.settings().method == Method::growth) return from_droplets(record, runs);
  return is_final(record) ? from_times(record, runs) : from_survival(record, runs);
}

double seconds_left(const PointRecord& record) {
  if (record.finished() == 0) return kUnknown;
  // Unfinished runs count toward the cost, or it would be that of the short runs alone.
  return record.seconds() / static_cast<double>(record.finished()) *
         static_cast<double>(record.point().replicas - record.finished());
}

}  // namespace pottsnuc
