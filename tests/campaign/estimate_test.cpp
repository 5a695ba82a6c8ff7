#include "campaign/results.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "campaign/change.hpp"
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
  // Student's distribution with two degrees of freedom has 95.4% within 4.53.
  EXPECT_NEAR(found.error, std::sqrt(13.0) * 4.53 / 2, 0.02);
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

PointRecord ffs_point(const std::vector<FfsEstimate>& results, const Layout& layout = {}) {
  Point point{.settings = {.model = {2, 32, 0.5, 0.8}, .method = "ffs", .layout = layout},
              .replicas = std::ssize(results)};
  PointRecord record(point, {{}});
  for (std::int64_t replica = 0; replica < point.replicas; ++replica) {
    record.finish(replica, {.sweeps = 1});
    record.attach(replica, {.result = encode(results[replica])});
  }
  return record;
}

/// An estimate as earlier releases stored it, without its time factor.
FfsEstimate ffs_result(double rate, double growth_time = 50) {
  FfsEstimate result;
  result.rate = rate;
  result.critical_size = 12;
  result.growth_time = growth_time;
  result.stages = {{2, 512, 100, 50, 0.5}};
  return result;
}

FfsEstimate timed(FfsEstimate result, double time_factor) {
  result.time_factor = time_factor;
  result.transit_time = result.growth_time;
  result.rise_time = 0;
  return result;
}

TEST(ForwardFlux, RatesAreAveragedWithTheZerosAmongThem) {
  std::vector results(20, timed(ffs_result(0), 3));
  EXPECT_TRUE(estimate(ffs_point(results)).withholds(kMean));
  results[0].rate = 1e-200;
  EXPECT_TRUE(estimate(ffs_point(results)).withholds(kMean));
  EXPECT_TRUE(estimate(ffs_point(results)).awaits_runs);
  std::fill_n(results.begin(), 10, results[0]);
  const Estimate found = estimate(ffs_point(results));
  EXPECT_DOUBLE_EQ(found.mean, 6e200);
  EXPECT_NEAR(found.relative_error(), 1 / std::sqrt(19.0), 1e-12);
}

TEST(ForwardFlux, AFewEstimatesThatAgreeGetTheErrorOfTheirStages) {
  const Estimate found = estimate(ffs_point(std::vector(4, timed(ffs_result(1e-9), 1))));
  EXPECT_NEAR(found.relative_error(), 1.5 * std::sqrt(0.5 / 50 / 4), 1e-6);
  EXPECT_GT(found[kCriticalSize].error, 0);
}

TEST(ForwardFlux, TheWaitLeavesOutTheTransitAndNeedsAShortOne) {
  const Estimate found = estimate(ffs_point(std::vector(20, timed(ffs_result(1e-3), 1))));
  EXPECT_DOUBLE_EQ(found[kWait].value, 950);
  EXPECT_DOUBLE_EQ(found[kRate].value, 1.0 / 950 / 1024);
  const Estimate slow = estimate(ffs_point(std::vector(20, timed(ffs_result(1e-2), 1))));
  EXPECT_DOUBLE_EQ(slow.mean, 100);
  EXPECT_TRUE(slow.withholds(kRate) && slow.withholds(kDispersion));
}

TEST(ForwardFlux, OneStalledEstimateLeavesNoMean) {
  std::vector results(20, timed(ffs_result(1e-6), 1));
  results[7].stalled = true;
  EXPECT_TRUE(estimate(ffs_point(results)).withholds(kMean));
}

TEST(ForwardFlux, EstimatesWithoutATimeFactorGiveABoundWhereTheyMayHaveMissedTime) {
  EXPECT_DOUBLE_EQ(estimate(ffs_point(std::vector(20, ffs_result(1e-5)))).mean, 1e5);
  const Estimate slow = estimate(ffs_point(std::vector(20, ffs_result(1e-5, 5000))));
  EXPECT_TRUE(slow.withholds(kMean) && slow.withholds(kRate));
  EXPECT_NEAR(slow.lower_bound, 1e5, 1);

  std::vector<std::uint8_t> wall(1024);
  std::fill_n(wall.begin(), 32, 1);
  const Layout walled{Boundary::periodic, {}, Grid(wall)};
  std::vector results(20, ffs_result(1e-5));
  EXPECT_TRUE(estimate(ffs_point(results, walled)).withholds(kMean));
  results.resize(40, timed(ffs_result(1e-5), 3));
  EXPECT_DOUBLE_EQ(estimate(ffs_point(results, walled)).mean, 3e5);
}

TEST(Estimate, OfAStoredPointWithTheFaultyGeneratorIsWithheld) {
  Point point{.settings = {.model = {2, 8, 0.5, 1, Rule::heat_bath, Order::random},
                           .kernel = KernelKind::reference,
                           .generator = Generator::lcg16807},
              .replicas = 30};
  Campaign campaign;
  PointRecord& record = campaign.points.emplace_back(point, std::vector<Origin>{{}});
  for (std::int64_t replica = 0; replica < point.replicas; ++replica) {
    record.finish(replica, {.time = 1 + replica * replica, .sweeps = 999});
  }
  const Estimate found = estimate(record);
  EXPECT_TRUE(found.withholds(kMean) && found.withholds(kRate));
  EXPECT_TRUE(std::isnan(found.lower_bound) && std::isnan(found[kDispersion].value));

  Change change = no_change(campaign);
  change.stored[0]->dropped = true;
  apply_change(campaign, change);
  EXPECT_TRUE(campaign.points[0].point().dropped);
}

}  // namespace
}  // namespace pottsnuc
