#include <algorithm>

#include "physics/known_times.hpp"
#include "physics/statistics.hpp"

namespace pottsnuc {
namespace {

/// Spends about `updates` on each row of that size, and leaves out those that cost more.
void compare_sampled_rows(int size, double updates, int least_runs) {
  PooledRatio pooled;
  for (const KnownTime& known : kSampledTimes) {
    const int runs = std::min(known.runs, static_cast<int>(updates / known.mean / size / size));
    if (known.model.size != size || runs < least_runs) continue;
    SCOPED_TRACE(known.mean);
    const double rounding = 0.1 / std::sqrt(12);
    pooled.add(
        {mean_of(nucleation_times(known.model, runs)).value, known.dispersion / std::sqrt(runs)},
        {known.mean, std::hypot(known.dispersion / std::sqrt(known.runs), rounding)});
  }
  pooled.expect_one();
}

TEST(SampledTimes, AreMetInTheNucleationRegime) { compare_sampled_rows(31, 6e8, 50); }
TEST(SampledTimes, AreMetInTheCoalescenceRegime) { compare_sampled_rows(1001, 4e8, 3); }

TEST(SlowSampledTimes, AreMetInEveryRow) {
  compare_sampled_rows(31, 2e10, 50);
  compare_sampled_rows(1001, 2e9, 3);
}

TEST(SampledTimes, AreMetInRandomOrderAtL256) {
  const Parameters model{2, 256, 0.8, 0.330515, Rule::heat_bath, Order::random};
  expect_sharp_agreement(mean_of(nucleation_times(model, 48)), {75.02, 0.06});  // from 1000 runs
}

TEST(ThePapersLines, AreFollowedUnderGlauberAndNotUnderHeatBath) {
  struct Line {
    int q;
    double slope;
    double intercept;
    std::vector<double> fields;
  };
  // The lines are fits: the separate program's times are 0.92 to 1.23 of them.
  for (const Line& line : {Line{3, 12.7, -2.95, {1.4, 1.1}}, Line{3, 12.7, -3.64, {-1.25, -1}},
                           Line{5, 17.3, -1.29, {2, 1.6}}, Line{5, 17.3, -2.80, {-1.8, -1.4}}}) {
    for (const double field : line.fields) {
      SCOPED_TRACE(testing::Message() << "q " << line.q << ", h " << field);
      const double time = std::exp(line.intercept + line.slope / std::abs(field));
      const Measured glauber =
          mean_of(nucleation_times({line.q, 31, 0.5, field, Rule::glauber}, 300));
      EXPECT_GT(glauber.value + kSigmas * glauber.error, 0.92 * time);
      EXPECT_LT(glauber.value - kSigmas * glauber.error, 1.23 * time);
      const Measured heat_bath = mean_of(nucleation_times({line.q, 31, 0.5, field}, 100));
      EXPECT_LT(heat_bath.value + kSigmas * heat_bath.error, 0.92 * time);
    }
  }
}

}  // namespace
}  // namespace pottsnuc
