#include "parallel/worker.hpp"
#include "methods/direct/settings.hpp"

#include <gmock/gmock.h>

namespace pottsnuc {
namespace {

using Kind = Instruction::Kind;

constexpr double kOneHour = 3600;

/// Runs that end after a few sweeps.
Assignment short_runs(std::int64_t first, std::int64_t count) {
  Assignment assignment;
  assignment.batch = {.point = 3, .first = first, .count = count};
  assignment.settings.model.size = 8;
  assignment.settings.model.field = 2;
  assignment.seed = Seed{5};
  return assignment;
}

/// Runs at the critical point, where the trace depends on every random number. Each takes several
/// of the worker's steps, so a slice of zero seconds ends in the middle of one.
Assignment long_runs(std::int64_t count) {
  Assignment assignment = short_runs(0, count);
  assignment.settings.model.size = 64;
  assignment.settings.model.temperature = 1;
  assignment.settings.model.field = 0;
  assignment.settings.options.set(&DirectSettings::until, Until::max_sweeps);
  assignment.settings.options.set(&DirectSettings::max_sweeps, 2000);
  assignment.settings.options.set(&DirectSettings::traces, count);
  return assignment;
}

Instruction order(Kind kind, double slice_seconds, std::optional<Assignment> assignment = {}) {
  return {kind, slice_seconds, kOneHour, std::move(assignment)};
}

std::vector<std::int64_t> times_in(const Report& report) {
  std::vector<std::int64_t> times;
  for (const Summary& run : report.update.finished) times.push_back(run.time);
  return times;
}

class WorkerTest : public testing::Test {
 protected:
  Report run_on_new_worker(const Assignment& assignment) {
    return Worker(stop).execute(order(Kind::begin, kOneHour, assignment));
  }

  std::atomic<bool> stop{false};
  Worker worker{stop};
};

TEST_F(WorkerTest, FinishesABatchThatFitsIntoItsSlice) {
  const Report report = worker.execute(order(Kind::begin, kOneHour, short_runs(4, 6)));
  EXPECT_EQ(report.update.point, 3);
  EXPECT_EQ(report.update.first_replica, 4);
  EXPECT_EQ(report.update.finished.size(), 6);
  EXPECT_FALSE(report.holds_run);
  EXPECT_FALSE(report.update.current);
  EXPECT_EQ(report.failure, "");
}

TEST_F(WorkerTest, ResultsDependOnTheSeedAndTheNumberUnderThatSeedAlone) {
  const auto whole = times_in(run_on_new_worker(short_runs(0, 20)));
  worker.execute(order(Kind::begin, 0, long_runs(1)));
  const Report tail = worker.execute(order(Kind::begin, kOneHour, short_runs(12, 8)));
  EXPECT_THAT(times_in(tail), testing::ElementsAreArray(whole.begin() + 12, whole.end()));

  Assignment merged = short_runs(100, 20);
  merged.first_of_seed = 100;
  EXPECT_EQ(times_in(run_on_new_worker(merged)), whole);
  merged.seed = Seed{6};
  EXPECT_NE(times_in(run_on_new_worker(merged)), whole);
}

TEST_F(WorkerTest, RecordsTracesAndSnapshotsOfTheFirstRunsOfASeed) {
  Assignment assignment = short_runs(10, 4);
  assignment.first_of_seed = 10;
  assignment.settings.options.set(&DirectSettings::traces, 2);
  assignment.settings.options.set(&DirectSettings::snapshots, 1);
  std::vector<std::tuple<std::int64_t, bool, bool>> recorded;
  for (const auto& [replica, extras] : run_on_new_worker(assignment).update.extras) {
    recorded.emplace_back(replica, extras.has_recording(DirectSettings::kTrace),
                          extras.has_recording(DirectSettings::kSnapshot));
  }
  EXPECT_THAT(recorded,
              testing::ElementsAre(std::tuple{10, true, true}, std::tuple{11, true, false}));
}

TEST_F(WorkerTest, KeepsOnlyTheCurrentRunWhenTheSliceEnds) {
  Report report = worker.execute(order(Kind::begin, 0, long_runs(3)));
  ASSERT_TRUE(report.holds_run);
  EXPECT_GT(report.update.current.value_or(Unfinished{}).sweeps, 0);
  EXPECT_THAT(report.update.current.value_or(Unfinished{}).state, testing::IsEmpty());

  report = worker.execute(order(Kind::continue_run, kOneHour));
  EXPECT_EQ(report.update.first_replica, 0);
  EXPECT_EQ(report.update.finished.size(), 1);
  EXPECT_FALSE(report.holds_run);
}

TEST_F(WorkerTest, SendsACheckpointWhenTheNextReportWouldBeTooLate) {
  const Report report = worker.execute({Kind::begin, 0, 0, long_runs(1)});
  const Unfinished run = report.update.current.value_or(Unfinished{});
  EXPECT_TRUE(report.holds_run);
  EXPECT_THAT(run.state, testing::Not(testing::IsEmpty()));
  EXPECT_EQ(run.saved_sweeps, run.sweeps);
}

TEST_F(WorkerTest, AReturnedRunContinuesOnAnotherWorkerWithTheSameResult) {
  worker.execute(order(Kind::begin, 0, long_runs(1)));
  const Report returned = worker.execute(order(Kind::return_run, kOneHour));
  EXPECT_FALSE(returned.holds_run);

  Assignment continued = long_runs(1);
  continued.resumed = returned.update.current.value_or(Unfinished{});
  continued.resumed.seconds = kOneHour;
  Worker other(stop);
  const Report first_step = other.execute(order(Kind::begin, 0, continued));
  EXPECT_GT(first_step.update.current.value_or(Unfinished{}).sweeps, continued.resumed.sweeps);
  const Update end = other.execute(order(Kind::continue_run, kOneHour)).update;
  EXPECT_EQ(end.extras.at(0).extras.recordings.at(DirectSettings::kTrace),
            run_on_new_worker(long_runs(1))
                .update.extras.at(0)
                .extras.recordings.at(DirectSettings::kTrace));
  EXPECT_GE(end.finished.at(0).seconds, kOneHour);
}

TEST_F(WorkerTest, SavesAndReturnsItsRunAfterAStopSignal) {
  stop = true;
  const Report report = worker.execute(order(Kind::begin, kOneHour, long_runs(2)));
  EXPECT_TRUE(report.signalled);
  EXPECT_FALSE(report.holds_run);
  EXPECT_THAT(report.update.current.value_or(Unfinished{}).state, testing::Not(testing::IsEmpty()));
}

TEST_F(WorkerTest, ReportsAFailureAndCanWorkAfterwards) {
  Assignment damaged = short_runs(7, 2);
  damaged.resumed.state = {99, 1, 2};
  const Report report = worker.execute(order(Kind::begin, kOneHour, damaged));
  EXPECT_NE(report.failure, "");
  EXPECT_EQ(report.update.next_replica(), 7);
  EXPECT_FALSE(report.holds_run);
  EXPECT_EQ(times_in(worker.execute(order(Kind::begin, kOneHour, short_runs(7, 2)))),
            times_in(run_on_new_worker(short_runs(7, 2))));
}

}  // namespace
}  // namespace pottsnuc
