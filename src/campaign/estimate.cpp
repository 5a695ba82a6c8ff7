#include "campaign/estimate.hpp"

#include <algorithm>
#include <cmath>

#include "campaign/lifetime.hpp"
#include "campaign/moments.hpp"

namespace pottsnuc {
namespace {

std::vector<Observation> observations(const PointRecord& record, std::int64_t runs) {
  std::vector<Observation> seen;
  record.for_each_finished([&](std::int64_t replica, const Summary& run) {
    if (replica < runs) seen.push_back({run.time, run.censored});
  });
  for (const auto& [replica, run] : record.unfinished()) {
    if (replica >= runs) break;
    seen.push_back(run.time == kNever ? Observation{run.sweeps, true}
                                      : Observation{run.time, false});
  }
  return seen;
}

Estimate from_times(const PointRecord& record, std::int64_t runs) {
  Moments times;
  for (std::int64_t replica = 0; replica < runs; ++replica) {
    if (!record.is_finished(replica) || record.summary(replica).censored) {
      return lifetime(observations(record, runs));
    }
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

}  // namespace

Estimate estimate(const PointRecord& record, std::int64_t runs) {
  if (record.awaits_choice()) return {};
  if (record.settings().method == Method::ffs) return from_rates(record, runs);
  if (record.settings().method == Method::growth) return from_droplets(record, runs);
  return from_times(record, runs);
}

double seconds_left(const PointRecord& record) {
  if (record.finished() == 0) return kUnknown;
  // Unfinished runs count toward the cost, or it would be that of the short runs alone.
  return record.seconds() / static_cast<double>(record.finished()) *
         static_cast<double>(record.point().replicas - record.finished());
}

}  // namespace pottsnuc
