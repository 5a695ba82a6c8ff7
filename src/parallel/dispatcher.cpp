#include "parallel/dispatcher.hpp"

#include <algorithm>
#include <utility>

namespace pottsnuc {
namespace {

/// Short enough to stop promptly, and long enough that reports come at no more than a few
/// thousand a second, however many workers there are.
double choose_slice(int workers, double checkpoint_seconds) {
  return std::min(std::max(0.5, workers * 5e-4), checkpoint_seconds / 4);
}

}  // namespace

Dispatcher::Dispatcher(Campaign& campaign, int workers, double checkpoint_seconds, Send send)
    : campaign_(campaign),
      checkpoint_seconds_(checkpoint_seconds),
      slice_seconds_(choose_slice(workers, checkpoint_seconds)),
      // With half a slice most batches end in time, and need no second message.
      scheduler_(campaign, workers, slice_seconds_ / 2),
      send_(std::move(send)),
      posts_(static_cast<std::size_t>(workers)) {
  for (int worker = workers - 1; worker >= 0; --worker) idle_.push_back(worker);
}

void Dispatcher::hand_out() {
  while (!stopping_ && !idle_.empty()) {
    const auto batch = scheduler_.next();
    if (!batch) return;
    const int worker = idle_.back();
    Instruction begin = instruction(Instruction::Kind::begin);
    begin.assignment = assignment(*batch);
    send_(worker, std::move(begin));
    idle_.pop_back();
    post_of(worker) = {.batch = *batch};
    ++busy_;
  }
}

void Dispatcher::receive(int worker, Report report) {
  Post& post = post_of(worker);
  if (std::exchange(post.late, false)) {
    // The next batch that it begins replaces any run that it holds.
    if (!post.written_off) idle_.push_back(worker);
    hand_out();
    return;
  }
  const std::int64_t point = post.batch.point;
  const std::int64_t next = report.update.next_replica();
  const std::int64_t kept = report.holds_run ? 1 : 0;
  const Batch unused{point, next + kept, post.batch.first + post.batch.count - next - kept};
  post.batch = {point, next, kept};
  post.held_seconds += report.seconds;
  campaign_.apply(std::move(report.update));
  scheduler_.account(unused, report.seconds, !report.holds_run);

  if (!report.holds_run) {
    idle_.push_back(worker);
    --busy_;
  } else if (stopping_ || (idle_.empty() && scheduler_.should_yield(point, post.held_seconds))) {
    send_(worker, instruction(Instruction::Kind::hand_back));
  } else {
    send_(worker, instruction(Instruction::Kind::carry_on));
  }
  hand_out();
}

void Dispatcher::write_off(int worker) {
  Post& post = post_of(worker);
  if (std::exchange(post.written_off, true) || post.late || std::erase(idle_, worker) > 0) return;
  scheduler_.account(post.batch, 0, true);
  post.late = true;
  --busy_;
}

void Dispatcher::readmit(int worker) {
  Post& post = post_of(worker);
  if (std::exchange(post.written_off, false) && !post.late) idle_.push_back(worker);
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
          .seed = origin.seed,
          .first_of_seed = origin.first_replica,
          .traces = record.point().traces,
          .snapshots = record.point().snapshots,
          .resumed = begun == record.unfinished().end() ? Unfinished{} : begun->second};
}

}  // namespace pottsnuc
