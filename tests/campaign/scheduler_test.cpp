#include "campaign/scheduler.hpp"

#include <gtest/gtest.h>

#include <random>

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

TEST(Scheduler, TriesEachPointThenDoesLongRunsFirstAndShortOnesInBatches) {
  Campaign campaign = campaign_with({1'000'000, 3, 3});
  Scheduler scheduler(campaign, 1, 0.25);
  const std::array<float, 3> costs{1e-5F, 60, 2};
  std::vector<std::int64_t> order;
  while (const auto batch = scheduler.next()) {
    order.push_back(batch->point);
    report(campaign, scheduler, *batch, batch->count,
           costs.at(static_cast<std::size_t>(batch->point)));
  }
  EXPECT_LT(order.size(), 70U);  // ten seconds of short runs, in quarter seconds
  order.resize(8);
  EXPECT_EQ(order, (std::vector<std::int64_t>{0, 1, 2, 1, 1, 2, 2, 0}));
}

TEST(Scheduler, LetsOtherPointsPastARunThatDoesNotEnd) {
  Campaign campaign = campaign_with({5, 5});
  Scheduler scheduler(campaign, 1, 0.25);
  const Batch endless = scheduler.next().value();
  campaign.at(0).note_progress(0, survived(1000, 10));
  scheduler.account({0, 1, 0}, 10, false);
  EXPECT_FALSE(scheduler.should_yield(0, 1));
  ASSERT_TRUE(scheduler.should_yield(0, 10));
  scheduler.account(endless, 0, true);

  while (!campaign.at(1).complete()) {
    const Batch batch = scheduler.next().value();
    ASSERT_EQ(batch.point, 1);
    report(campaign, scheduler, batch, batch.count, 1);
  }
  EXPECT_EQ(scheduler.next().value().first, endless.first);
  EXPECT_FALSE(scheduler.should_yield(0, 1000));
}

}  // namespace
}  // namespace pottsnuc
