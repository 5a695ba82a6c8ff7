#include "parallel/worker.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include "methods/registry.hpp"

namespace pottsnuc {
namespace {

/// Site updates between two checks of the clock. They take from 0.1 ms with the fastest kernel to
/// 0.1 s with the slowest.
constexpr std::int64_t kUpdatesPerStep = 1 << 21;

}  // namespace

Report Worker::execute(Instruction instruction) {
  const auto began = Clock::now();
  stopwatch_.restart();
  Report report;
  const Batch& batch = instruction.assignment ? instruction.assignment->batch : assignment_.batch;
  report.update.point = batch.point;
  report.update.first_replica = batch.first;
  try {
    if (instruction.assignment) take(std::move(*instruction.assignment));
    const bool return_run = instruction.kind == Instruction::Kind::return_run;
    if (!return_run) work(began, instruction.slice_seconds, report);
    report.signalled = stop_;
    if (has_run_) {
      report.holds_run = !return_run && !report.signalled;
      // The next report comes a slice later, and the master may take a tenth of the checkpoint
      // interval to sync the journal.
      const bool due = seconds_between(saved_, Clock::now()) + instruction.slice_seconds >=
                       0.9 * instruction.checkpoint_seconds;
      report_current_run(due || !report.holds_run, report);
    }
  } catch (const std::bad_alloc&) {
    report.failure = "out of memory. Ask for more, or use fewer ranks on each node";
  } catch (const std::exception& error) {
    report.failure = error.what();
  }
  if (!report.failure.empty()) {
    report.holds_run = false;
    report.update.current.reset();
    sampler_.reset();
  }
  has_run_ = report.holds_run;
  report.seconds += stopwatch_.lap();
  return report;
}

void Worker::take(Assignment assignment) {
  if (!sampler_ || assignment.settings != assignment_.settings) {
    sampler_.reset();  // two large lattices may not fit
    sampler_ = make_sampler(assignment.settings);
  }
  assignment_ = std::move(assignment);
  const Unfinished resumed = std::exchange(assignment_.resumed, {});
  if (resumed.state.empty()) {
    sampler_->start(request());
  } else {
    sampler_->restore(request(), resumed.state);
  }
  has_run_ = true;
  run_seconds_ = resumed.seconds;
  saved_ = Clock::now();
}

RunRequest Worker::request() const {
  const std::int64_t number = assignment_.batch.first - assignment_.first_of_seed;
  return {.key = run_key(assignment_.seed, assignment_.settings.model,
                         static_cast<std::uint64_t>(number)),
          .number = number,
          .precision = assignment_.precision};
}

void Worker::work(Clock::time_point began, double slice_seconds, Report& report) {
  const std::int64_t step =
      std::max<std::int64_t>(1, kUpdatesPerStep / site_count(assignment_.settings.model));
  Batch& batch = assignment_.batch;
  for (;;) {
    const bool ended = sampler_->advance(step);
    const double seconds = stopwatch_.lap();
    const auto now = stopwatch_.end_of_lap();
    run_seconds_ += seconds;
    report.seconds += seconds;
    if (ended) {
      Outcome outcome = sampler_->finish();
      outcome.summary.seconds = static_cast<float>(std::exchange(run_seconds_, 0));
      report.update.finished.push_back(outcome.summary);
      if (!outcome.extras.empty()) {
        report.update.extras.push_back({batch.first, std::move(outcome.extras)});
      }
      ++batch.first;
      --batch.count;
      has_run_ = false;
    }
    if (batch.count == 0 || stop_ || seconds_between(began, now) >= slice_seconds) break;
    if (ended) {
      sampler_->start(request());
      has_run_ = true;
      saved_ = now;
    }
  }
  batch.count = has_run_ ? 1 : 0;
}

void Worker::report_current_run(bool save, Report& report) {
  Unfinished& run = report.update.current.emplace();
  run.sweeps = sampler_->sweeps();
  run.time = sampler_->nucleation_time();
  run.seconds = run_seconds_;
  if (save) {
    run.saved_sweeps = run.sweeps;
    run.state = sampler_->save();
    saved_ = Clock::now();
  }
}

}  // namespace pottsnuc
