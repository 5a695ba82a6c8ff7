#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <vector>

#include "methods/ffs/ffs_sampler.hpp"

namespace pottsnuc::ffs {

inline constexpr Seed kTestSeed{6};

/// By default there is no search for critical droplets, which most tests do not need.
inline RunSettings ffs_settings(const Parameters& model, std::int64_t trials = 0,
                                std::int64_t droplets = 0) {
  RunSettings settings;
  settings.model = model;
  settings.method = "ffs";
  settings.options.set(&FfsSettings::trials, trials);
  settings.options.set(&FfsSettings::droplets, droplets);
  return settings;
}

inline RunRequest request_for(const RunSettings& settings, int replica) {
  return {run_key(kTestSeed, settings.model, static_cast<std::uint64_t>(replica))};
}

inline FfsEstimate estimate_in(const Outcome& outcome) { return outcome.result<FfsEstimate>(); }

inline std::vector<FfsEstimate> estimates_of(const RunSettings& settings, int replicas) {
  const auto sampler = make_ffs_sampler(settings);
  std::vector<FfsEstimate> estimates;
  for (int replica = 0; replica < replicas; ++replica) {
    estimates.push_back(estimate_in(run_to_end(*sampler, request_for(settings, replica))));
  }
  return estimates;
}

inline FfsEstimate estimate_of(const RunSettings& settings) { return estimates_of(settings, 1)[0]; }

struct Measured {
  double value = 0;
  double relative_error = 0;
};

inline Measured mean_of(const std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  double mean = 0;
  for (const double value : values) mean += value / count;
  double squares = 0;
  for (const double value : values) squares += (value / mean - 1) * (value / mean - 1);
  return {mean, std::sqrt(squares / (count - 1) / count)};
}

inline std::vector<double> rates_of(const RunSettings& settings, int replicas) {
  std::vector<double> rates;
  for (const FfsEstimate& estimate : estimates_of(settings, replicas))
    rates.push_back(estimate.rate);
  return rates;
}

/// The mean time factor over the mean rate.
inline Measured time_of(const RunSettings& settings, int replicas) {
  const std::vector<FfsEstimate> estimates = estimates_of(settings, replicas);
  double factors = 0;
  double rates = 0;
  for (const FfsEstimate& estimate : estimates) {
    factors += estimate.time_factor;
    rates += estimate.rate;
  }
  std::vector<double> effects;
  for (const FfsEstimate& estimate : estimates) {
    effects.push_back(1 + replicas * (estimate.time_factor / factors - estimate.rate / rates));
  }
  return {factors / rates, mean_of(effects).relative_error};
}

/// A bound on the relative error of a mean of default estimates, each good to about 25%.
inline double default_error(int estimates) { return 0.5 / std::sqrt(estimates); }

/// Allows four standard errors, and requires the error to be under `precision`, so that a noisy
/// estimate cannot pass for a right one.
inline void expect_agreement(const Measured& found, const Measured& known, double precision) {
  const double error = std::hypot(found.relative_error, known.relative_error);
  std::printf("%.5g against %.5g: %+.2f%%, error %.2f%%\n", found.value, known.value,
              100 * (found.value / known.value - 1), 100 * error);
  EXPECT_LT(error, precision);
  EXPECT_NEAR(std::log(found.value / known.value), 0, 4 * error);
}

}  // namespace pottsnuc::ffs
