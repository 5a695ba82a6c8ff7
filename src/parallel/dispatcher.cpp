#include "parallel/dispatcher.hpp"

#include <algorithm>
#include <utility>

#include "methods/all_settings.hpp"
#include "methods/method.hpp"

namespace pottsnuc {
namespace {

/// The time slice is short enough for the job to stop promptly, and long enough that the master
/// gets at most a few thousand reports a second, however many workers there are.
double choose_slice(int workers, double checkpoint_seconds) {
  return std::min(std::max(0.5, workers * 5e-4), checkpoint_seconds / 4);
}

}  // namespace

Dispatcher::Dispatcher(Campaign& campaign, int workers, double checkpoint_seconds, Send send)
    : campaign_(campaign),
      checkpoint_seconds_(checkpoint_seconds),
      slice_seconds_(choose_slice(workers, checkpoint_seconds)),
      // Batches are sized for half a slice, so that most end within one and need only one report.
      scheduler_(campaign, workers, slice_seconds_ / 2),
      send_(std::move(send)),
      states_(static_cast<std::size_t>(workers)) {
  for (int worker = workers - 1; worker >= 0; --worker) idle_.push_back(worker);
}

void Dispatcher::assign_work() {
  while (!stopping_ && !idle_.empty()) {
    const auto batch = scheduler_.next();
    if (!batch) return;
    const int worker = idle_.back();
    Instruction begin = instruction(Instruction::Kind::begin);
    begin.assignment = assignment(*batch);
    send_(worker, std::move(begin));
    idle_.pop_back();
    state_of(worker) = {.batch = *batch};
    ++busy_;
  }
}

std::optional<Decision> Dispatcher::receive(int worker, Report report) {
  WorkerState& state = state_of(worker);
  if (std::exchange(state.owes_stale_report, false)) {
    // If the worker still holds a run, its next batch replaces that run.
    if (!state.excluded) idle_.push_back(worker);
    assign_work();
    return std::nullopt;
  }
  const std::int64_t point = state.batch.point;
  const std::int64_t next = report.update.next_replica();
  const std::int64_t kept = report.holds_run ? 1 : 0;
  const Batch unused{point, next + kept, state.batch.first + state.batch.count - next - kept};
  state.batch = {point, next, kept};
  state.held_seconds += report.seconds;
  std::optional<Decision> decision = campaign_.apply(std::move(report.update));
  scheduler_.account(unused, report.seconds, !report.holds_run);

  if (!report.holds_run) {
    idle_.push_back(worker);
    --busy_;
  } else if (stopping_ ||
             (idle_.empty() && scheduler_.should_yield(state.batch, state.held_seconds))) {
    send_(worker, instruction(Instruction::Kind::return_run));
  } else {
    send_(worker, instruction(Instruction::Kind::continue_run));
  }
  assign_work();
  return decision;
}

void Dispatcher::exclude(int worker) {
  WorkerState& state = state_of(worker);
  if (std::exchange(state.excluded, true) || state.owes_stale_report ||
      std::erase(idle_, worker) > 0)
    return;
  scheduler_.account(state.batch, 0, true);
  state.owes_stale_report = true;
  --busy_;
}

void Dispatcher::readmit(int worker) {
  WorkerState& state = state_of(worker);
  if (std::exchange(state.excluded, false) && !state.owes_stale_report) idle_.push_back(worker);
}

Instruction Dispatcher::instruction(Instruction::Kind kind) const {
  return {.kind = kind,
          .slice_seconds = std::min(slice_seconds_, seconds_left_),
          .checkpoint_seconds = checkpoint_seconds_,
          .assignment = {}};
}

Assignment Dispatcher::assignment(const Batch& batch) const {
  const PointRecord& record = campaign_.at(batch.point);
  const Origin& origin = record.origin_of(batch.first);
  const auto begun = record.unfinished().find(batch.first);
  return {.batch = batch,
          .settings = record.settings(),
          .seed = stream_seed(origin.seed, record.settings()),
          .first_of_seed = origin.first_replica,
          .precision = precision_for_choice(record.point()),
          .resumed = begun == record.unfinished().end() ? Unfinished{} : begun->second};
}

}  // namespace pottsnuc
