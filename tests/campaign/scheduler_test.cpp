#include "campaign/scheduler.hpp"

#include <gtest/gtest.h>

#include <random>

#include "campaign/requests.hpp"
#include "campaign/support.hpp"

namespace pottsnuc {
namespace {

/// Finishes the first `count` runs of a batch, and gives the rest back.
void report(Campaign& campaign, Scheduler& scheduler, Batch batch, std::int64_t count, float each) {
  for (std::int64_t run = 0; run < count; ++run) {
    campaign.at(batch.point).finish(batch.first + run, {.sweeps = 1, .seconds = each});
  }
  scheduler.account({batch.point, batch.first + count, batch.count - count},
                    each * static_cast<double>(count), true);
}

TEST(Scheduler, HandsOutEveryRunOnceWhateverComesBack) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 50; ++trial) {
    Campaign campaign = campaign_with({1, 500, 40});
    campaign.at(1).finish(7, {.sweeps = 1});
    campaign.at(1).note_progress(90, survived(5));
    Scheduler scheduler(campaign, 4, 0.25);
    std::vector<Batch> out;
    do {
      while (out.size() < 4) {
        const auto batch = scheduler.next();
        if (!batch) break;
        const bool hides_begun_run =
            batch->point == 1 && batch->first < 90 && batch->first + batch->count > 90;
        ASSERT_FALSE(hides_begun_run);
        out.push_back(*batch);
      }
      ASSERT_FALSE(out.empty());
      std::swap(out[random() % out.size()], out.back());
      const auto done = static_cast<std::int64_t>(random()) % (out.back().count + 1);
      report(campaign, scheduler, out.back(), done, 1e-3F);  // throws if a run finishes twice
      out.pop_back();
    } while (!campaign.complete());
    EXPECT_FALSE(scheduler.next());
  }
}

/// Runs of fixed costs on so many workers, until `limit`. Gives the time at which the last ended.
double simulate(Campaign& campaign, const std::vector<float>& costs, int workers, double limit) {
  Scheduler scheduler(campaign, workers, 0.25);
  const auto cost = [&](const Batch& batch) {
    return costs[static_cast<std::size_t>(batch.point)];
  };
  std::multimap<double, Batch> ends;
  for (double now = 0;;) {
    while (std::ssize(ends) < workers) {
      const auto batch = scheduler.next();
      if (!batch) break;
      ends.emplace(now + cost(*batch) * static_cast<double>(batch->count), *batch);
    }
    if (ends.empty() || ends.begin()->first > limit) return now;
    const auto ended = ends.extract(ends.begin());
    now = ended.key();
    report(campaign, scheduler, ended.mapped(), ended.mapped().count, cost(ended.mapped()));
  }
}

TEST(Scheduler, FinishesCheapPointsEarlyAndAdvancesDearOnesTogether) {
  Campaign campaign = campaign_with({200, 200, 200, 100'000, 200});
  simulate(campaign, {1, 1e-2F, 0.5, 1e-5F, 1e-4F}, 2, 20);
  for (const int cheap : {1, 3, 4}) EXPECT_TRUE(campaign.at(cheap).complete());
  EXPECT_NEAR(campaign.at(0).seconds(), 18, 2);
  EXPECT_NEAR(campaign.at(2).seconds(), 18, 2);
}

TEST(Scheduler, KeepsShortRunsToFillTheEndOfALargeJob) {
  // The long runs do not come out even, so without filler 99 workers would idle for the last.
  Campaign campaign = campaign_with({20'000, 501});
  const double seconds = simulate(campaign, {1, 100}, 100, 1e9);
  EXPECT_TRUE(campaign.complete());
  EXPECT_LT(seconds, 1.02 * (20'000 + 50'100) / 100);
}

TEST(Scheduler, PassesOverAPointThatWasGivenUp) {
  Campaign campaign = campaign_with({5, 5});
  ASSERT_TRUE(amend(campaign, {.options = {}, .points = "", .drop = "0", .undrop = ""}));
  simulate(campaign, {1, 1}, 2, 1e9);
  EXPECT_TRUE(campaign.complete());
  EXPECT_EQ(campaign.at(0).finished(), 0);
}

TEST(Scheduler, LetsOtherPointsPastARunThatDoesNotEnd) {
  Campaign campaign = campaign_with({1, 5});
  Scheduler scheduler(campaign, 1, 0.25);
  const Batch endless = scheduler.next().value();
  campaign.at(0).note_progress(0, survived(1000, 10));
  scheduler.account({0, 1, 0}, 10, false);
  EXPECT_FALSE(scheduler.should_yield({0, 0, 1}, 0.5));
  ASSERT_TRUE(scheduler.should_yield({0, 0, 1}, 10));
  scheduler.account(endless, 0, true);

  while (!campaign.at(1).complete()) {
    const Batch batch = scheduler.next().value();
    ASSERT_EQ(batch.point, 1);
    report(campaign, scheduler, batch, batch.count, 1);
  }
  EXPECT_EQ(scheduler.next().value().first, endless.first);
  EXPECT_FALSE(scheduler.should_yield({0, 0, 1}, 1000));
}

TEST(Scheduler, ARunThatMayNeverEndWaitsUntilThePointsOtherRunsAreMade) {
  for (const bool one_has_finished : {false, true}) {
    Campaign campaign = campaign_with({4});
    if (one_has_finished) campaign.points[0].finish(3, {.time = 1, .sweeps = 1, .seconds = 0.1F});
    Scheduler scheduler(campaign, 1, 1e-3);
    const Batch stuck = scheduler.next().value();
    campaign.points[0].note_progress(stuck.first, survived(1000, 1.5));
    EXPECT_FALSE(scheduler.should_yield(stuck, 1.5));
    campaign.points[0].note_progress(stuck.first, survived(3000, 5));
    ASSERT_TRUE(scheduler.should_yield(stuck, 5));

    scheduler.account(stuck, 5, true);
    for (const std::int64_t replica : {1, 2}) EXPECT_EQ(scheduler.next().value().first, replica);
    if (!one_has_finished) scheduler.next();
    EXPECT_EQ(scheduler.next().value().first, stuck.first);
    EXPECT_FALSE(scheduler.should_yield(stuck, 100));
  }
}

}  // namespace
}  // namespace pottsnuc
