#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "kernel/kernel.hpp"
#include "points/estimate.hpp"

namespace pottsnuc {

/// One seed for all tests. A sound comparison strays this many standard errors once in 16,000.
inline constexpr Seed kSeed{2002};
inline constexpr double kSigmas = 4;

inline Measured mean_of(const std::vector<double>& samples) {
  const auto count = static_cast<double>(samples.size());
  const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
  double squares = 0;
  for (const double sample : samples) squares += (sample - mean) * (sample - mean);
  return {mean, std::sqrt(squares / (count - 1) / count)};
}

inline Measured dispersion_of(std::vector<double> samples) {
  const double mean = mean_of(samples).value;
  for (double& sample : samples) sample = (sample - mean) * (sample - mean);
  const Measured variance = mean_of(samples);
  return {std::sqrt(variance.value), variance.error / (2 * std::sqrt(variance.value))};
}

inline void expect_agreement(Measured found, Measured known) {
  EXPECT_NEAR(found.value, known.value, kSigmas * std::hypot(found.error, known.error));
}

/// Also demands errors so small that a value wrong by 2% would fall outside the tolerance.
inline void expect_sharp_agreement(Measured found, Measured known) {
  expect_agreement(found, known);
  EXPECT_LT(kSigmas * std::hypot(found.error, known.error), 0.02 * std::abs(known.value));
}

/// The weighted mean of found / known, for comparisons that are too rough one by one.
class PooledRatio {
 public:
  void add(Measured found, Measured known) {
    expect_agreement(found, known);
    const double weight = std::pow(known.value / std::hypot(found.error, known.error), 2);
    weights_ += weight;
    sum_ += weight * found.value / known.value;
  }
  void expect_one() const {
    expect_sharp_agreement({sum_ / weights_, 1 / std::sqrt(weights_)}, {1});
  }

 private:
  double weights_ = 0;
  double sum_ = 0;
};

inline std::vector<double> nucleation_times(const Parameters& model, int runs,
                                            KernelKind kind = KernelKind::fast,
                                            Generator generator = Generator::counter) {
  const auto kernel = make_kernel(model, kind, generator);
  std::vector<double> times;
  for (int replica = 0; replica < runs; ++replica) {
    kernel->start(run_key(kSeed, model, replica));
    kernel->advance(std::numeric_limits<std::int64_t>::max(), {.low = site_count(model) / 2 + 1});
    times.push_back(static_cast<double>(kernel->sweep()));
  }
  return times;
}

}  // namespace pottsnuc
