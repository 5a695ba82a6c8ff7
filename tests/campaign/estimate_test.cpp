#include "campaign/results.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "campaign/support.hpp"
#include "methods/ffs/ffs_estimate.hpp"
#include "methods/registry.hpp"
#include "points/estimate.hpp"

namespace pottsnuc {
namespace {

TEST(Estimate, OfACompletePointIsThePlainAverage) {
  PointRecord record = campaign_with({3}).points[0];
  for (const std::int64_t replica : {0, 1, 2}) {
    record.finish(replica, {.time = 10 + 3 * replica * replica, .sweeps = 99});
  }
  const Estimate found = estimate(record);  // of 10, 13 and 22
  EXPECT_DOUBLE_EQ(found.mean, 15);
  EXPECT_DOUBLE_EQ(found[kDispersion].value, std::sqrt(26.0));
  EXPECT_DOUBLE_EQ(found.error, std::sqrt(13.0));
}

TEST(Estimate, OfOneRunHasNoSpreadAndOfOneAmongManyIsABound) {
  Campaign campaign = campaign_with({1, 200});
  for (PointRecord& record : campaign.points) record.finish(0, {.time = 1000, .sweeps = 1000});
  const Estimate whole = estimate(campaign.points[0]);
  EXPECT_EQ(whole.mean, 1000);
  EXPECT_TRUE(std::isnan(whole.error) && std::isnan(whole[kDispersion].value));
  const Estimate part = estimate(campaign.points[1]);
  EXPECT_TRUE(std::isnan(part.mean) && std::isnan(part[kDispersion].value));
  // With this mean, exp(-x) (1 + x) = 5% of all watches of 1000 sweeps see at most one decay.
  EXPECT_NEAR(part.lower_bound, 1000 / 4.744, 1);
}

TEST(Estimate, OfTheFirstRunsIsThatOfAPointWithNoMore) {
  Campaign campaign = campaign_with({40, 100});
  for (PointRecord& record : campaign.points) {
    for (std::int64_t replica = 0; replica < record.point().replicas - 1; ++replica) {
      const std::int64_t time = std::min<std::int64_t>(1 + replica * replica, 900);
      record.finish(replica, {.time = time, .sweeps = time, .censored = time == 900});
    }
    record.note_progress(record.point().replicas - 1, survived(1));
  }
  for (const std::int64_t count : {3, 30, 39}) {
    EXPECT_EQ(method_named("direct").estimate(campaign.points[0], count).mean,
              method_named("direct").estimate(campaign.points[1], count).mean);
  }
  EXPECT_DOUBLE_EQ(method_named("direct").estimate(campaign.points[1], 3).mean, 8.0 / 3);
}

TEST(Estimate, AllowsForRunsThatAreStillGoing) {
  constexpr std::int64_t kRuns = 300;
  constexpr int kSamples = 500;
  constexpr double kGrowth = 100;
  constexpr double kWait = 1000;
  std::mt19937_64 random(1);
  Moments means;
  Moments errors;
  for (int sample = 0; sample < kSamples; ++sample) {
    PointRecord record = campaign_with({kRuns}).points[0];
    for (std::int64_t replica = 0; replica < kRuns; ++replica) {
      const auto time = std::llround(kGrowth + std::exponential_distribution(1 / kWait)(random));
      const auto watched = static_cast<std::int64_t>(random() % 3000);
      if (time <= watched) {
        record.finish(replica, {.time = time, .sweeps = time});
      } else {
        record.note_progress(replica, survived(watched));
      }
    }
    const Estimate found = estimate(record);
    means.add(found.mean);
    errors.add(found.error);
  }
  const Average scatter = means.result();
  ASSERT_LT(5 * scatter.error, 0.02 * (kGrowth + kWait));
  EXPECT_NEAR(scatter.mean, kGrowth + kWait, 4 * scatter.error);
  EXPECT_NEAR(errors.result().mean / scatter.dispersion, 1, 4 / std::sqrt(2 * kSamples));
}

TEST(Estimate, IsNotRaisedByYoungRunsWhenAllTimesAreAlike) {
  PointRecord record = campaign_with({10}).points[0];
  record.note_progress(2, survived(50));
  EXPECT_TRUE(std::isnan(estimate(record).mean));
  record.finish(0, {.time = 99, .sweeps = 99});
  record.finish(1, {.time = 101, .sweeps = 101});
  EXPECT_DOUBLE_EQ(estimate(record).mean, 100);
}

TEST(Estimate, AveragesForwardFluxRatesWithTheZerosAmongThem) {
  Point point{.settings = {}, .replicas = 2};
  point.settings.method = "ffs";
  PointRecord record(point, {{}});
  for (const std::int64_t replica : {0, 1}) {
    Extras extras;
    FfsEstimate result;
    result.rate = 1e-200 * static_cast<double>(replica);
    extras.result = encode(result);
    record.finish(replica, {.sweeps = 1});
    record.attach(replica, extras);
    if (replica == 0) {
      EXPECT_TRUE(std::isnan(estimate(record).mean));
    }
  }
  EXPECT_DOUBLE_EQ(estimate(record).mean, 2e200);
  EXPECT_DOUBLE_EQ(estimate(record).error, 2e200);
}

}  // namespace
}  // namespace pottsnuc
