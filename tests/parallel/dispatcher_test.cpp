#include "parallel/dispatcher.hpp"

#include <gtest/gtest.h>

#include <map>
#include <random>

#include "campaign/support.hpp"

namespace pottsnuc {
namespace {

/// A dispatcher, and the instructions that its workers have not yet answered.
struct MockJob {
  MockJob(const std::vector<std::int64_t>& replicas, int workers, double checkpoint_seconds = 300)
      : campaign(campaign_with(replicas)),
        dispatcher(campaign, workers, checkpoint_seconds, [this](int worker, Instruction sent) {
          if (sent.assignment) batches[worker] = sent.assignment->batch;
          EXPECT_TRUE(pending.emplace(worker, std::move(sent)).second) << "two instructions";
        }) {
    dispatcher.assign_work();
  }

  /// Reports that the first `count` runs of the worker's batch are finished.
  void finish(int worker, std::int64_t count) {
    Report report;
    report.update.finished.assign(static_cast<std::size_t>(count), {.sweeps = 1, .seconds = 1e-3F});
    answer(worker, std::move(report));
  }

  /// Reports a checkpoint of the worker's first run. It keeps the run unless told to return it.
  void checkpoint(int worker, std::uint8_t state, double seconds = 0.1) {
    Report report;
    report.seconds = seconds;
    report.holds_run = pending.at(worker).kind != Instruction::Kind::return_run;
    report.update.current = {
        .sweeps = state, .seconds = seconds, .saved_sweeps = state, .state = {state}};
    batches.at(worker).count = 1;
    answer(worker, std::move(report));
  }

  void answer(int worker, Report report) {
    pending.erase(worker);
    report.update.point = batches.at(worker).point;
    report.update.first_replica = batches.at(worker).first;
    dispatcher.receive(worker, std::move(report));
  }

  [[nodiscard]] Bytes state_sent_to(int worker) const {
    return pending.at(worker).assignment.value_or(Assignment{}).resumed.state;
  }

  Campaign campaign;
  std::map<int, Instruction> pending;
  std::map<int, Batch> batches;
  Dispatcher dispatcher;
};

TEST(Dispatcher, UsesTheLowestWorkersFirstAndEndsWithTheLastReport) {
  MockJob job({2}, 3);
  EXPECT_TRUE(job.pending.contains(0) && job.pending.contains(1) && !job.pending.contains(2));
  EXPECT_TRUE(job.dispatcher.has_idle());
  job.finish(0, 1);
  EXPECT_FALSE(job.dispatcher.all_idle());
  job.finish(1, 1);
  EXPECT_TRUE(job.dispatcher.all_idle());
  EXPECT_TRUE(job.campaign.complete());
}

TEST(Dispatcher, SlicesFitTheCheckpointIntervalAndTheTimeLeft) {
  EXPECT_EQ(MockJob({1}, 1, 0.2).pending.at(0).slice_seconds, 0.05);
  MockJob job({1}, 1);
  EXPECT_EQ(job.pending.at(0).slice_seconds, 0.5);
  job.dispatcher.set_seconds_left(0.125);
  job.checkpoint(0, 1);
  EXPECT_EQ(job.pending.at(0).kind, Instruction::Kind::continue_run);
  EXPECT_EQ(job.pending.at(0).slice_seconds, 0.125);
}

TEST(Dispatcher, AfterAStopRunsAreReturnedAndNoneBegins) {
  MockJob job({10}, 2);
  job.dispatcher.stop();
  job.finish(0, 1);
  job.checkpoint(1, 7);
  EXPECT_EQ(job.pending.at(1).kind, Instruction::Kind::return_run);
  job.checkpoint(1, 8);
  EXPECT_TRUE(job.pending.empty());
  EXPECT_TRUE(job.dispatcher.all_idle());
  EXPECT_EQ(job.campaign.at(0).unfinished().at(1).state, Bytes{8});
}

TEST(Dispatcher, ALongRunYieldsToAWaitingPoint) {
  MockJob job({1, 1}, 1);
  const std::int64_t first_point = job.batches.at(0).point;
  job.checkpoint(0, 1, 100);
  EXPECT_EQ(job.pending.at(0).kind, Instruction::Kind::return_run);
  job.checkpoint(0, 2, 100);
  EXPECT_NE(job.batches.at(0).point, first_point);
  job.finish(0, 1);
  EXPECT_EQ(job.state_sent_to(0), Bytes{2});
}

TEST(Dispatcher, TheRunOfAnExcludedWorkerContinuesElsewhereAndItsLateReportIsIgnored) {
  MockJob job({1}, 2);
  job.checkpoint(0, 7);
  job.dispatcher.exclude(0);
  job.dispatcher.assign_work();
  EXPECT_EQ(job.state_sent_to(1), Bytes{7});
  EXPECT_TRUE(job.dispatcher.owes_stale_report(0));
  job.finish(0, 1);
  EXPECT_EQ(job.campaign.finished(), 0);
  job.finish(1, 1);
  EXPECT_TRUE(job.campaign.complete());
  EXPECT_TRUE(job.dispatcher.all_idle());
}

TEST(Dispatcher, AReadmittedWorkerGetsWorkOnlyAfterItsLateReport) {
  MockJob job({5}, 1);
  job.dispatcher.exclude(0);
  job.dispatcher.readmit(0);
  EXPECT_FALSE(job.dispatcher.has_idle());
  job.finish(0, 1);
  EXPECT_EQ(job.campaign.finished(), 0);
  EXPECT_EQ(job.pending.at(0).kind, Instruction::Kind::begin);
  EXPECT_EQ(job.batches.at(0).first, 0);
}

TEST(Dispatcher, FinishesEveryRunOnceWhateverTheWorkersDo) {
  constexpr int kWorkers = 4;
  for (unsigned seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    MockJob job({1, 300, 20}, kWorkers);
    for (int step = 0; step < 100'000 && !job.campaign.complete(); ++step) {
      const auto worker = static_cast<int>(random() % kWorkers);
      const auto action = random() % 8;
      if (action == 0) {
        job.dispatcher.exclude(worker);
        job.dispatcher.assign_work();
      } else if (action <= 2) {
        job.dispatcher.readmit(worker);
        job.dispatcher.assign_work();
      } else if (!job.pending.contains(worker)) {
        continue;
      } else if (action == 3 || job.pending.at(worker).kind == Instruction::Kind::return_run) {
        job.checkpoint(worker, 1, 2);
      } else {
        // The campaign throws if a run finishes twice.
        job.finish(worker, 1 + static_cast<std::int64_t>(random()) % job.batches.at(worker).count);
      }
    }
    EXPECT_TRUE(job.campaign.complete()) << "seed " << seed;
    EXPECT_TRUE(job.dispatcher.all_idle()) << "seed " << seed;
  }
}

}  // namespace
}  // namespace pottsnuc
