#include "campaign/scheduler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pottsnuc {
namespace {

constexpr double kMaxBatchRuns = 1 << 18;  // bounds a message at about 8 MB
constexpr double kShortestBatchSeconds = 0.005;
constexpr double kMinSecondsBeforeSwitch = 1;
/// Switching to another run means packing and sending the lattice. That must take only a small part
/// of the time between two switches.
constexpr double kSecondsPerSiteBeforeSwitch = 2e-6;
/// A point with no finished run may never get one. The time that it uses beyond this many seconds
/// therefore counts four times in its priority.
constexpr double kSecondsBeforePenalty = 10;
/// Idle time below this fraction of the job is not worth holding runs back for.
constexpr double kNegligibleFraction = 0.01;

/// An exponentially distributed time exceeds this multiple of its mean only once in 5e8 runs.
constexpr double kOverdueFactor = 20;

}  // namespace

Scheduler::Scheduler(const Campaign& campaign, int workers, double batch_seconds)
    : campaign_(campaign),
      workers_(workers),
      batch_seconds_(batch_seconds),
      queues_(campaign.points.size()) {
  for (std::int64_t point = 0; point < std::ssize(queues_); ++point) {
    if (record(point).point().dropped) continue;
    queue(point).method = record(point).settings().method;
    std::int64_t& first = queue(point).enqueued_end;
    record(point).for_each_finished([&](std::int64_t replica, const Summary&) {
      enqueue({point, first, replica - first});
      first = replica + 1;
    });
    enqueue_new_runs(point);
    update_priority(point);
  }
}

std::optional<Batch> Scheduler::next() {
  const auto point = choose_point();
  if (!point) return std::nullopt;
  const Batch batch = take_batch(*point);
  queue(*point).waiting -= batch.count;
  ++queue(*point).workers;
  update_priority(*point);
  return batch;
}

Batch Scheduler::take_batch(std::int64_t point) {
  Queue& waiting = queue(point);
  const auto& begun = record(point).unfinished();
  while (!waiting.ranges.empty()) {
    const auto [first, range_end] = *waiting.ranges.begin();
    const bool overdue = is_overdue(point, first);
    std::int64_t end = std::min(
        {range_end, first + (overdue ? 1 : batch_size(point)), record(point).origin_end(first)});
    if (const auto later = begun.upper_bound(first); later != begun.end()) {
      end = std::min(end, later->first);
    }
    waiting.ranges.erase(first);
    if (end < range_end) waiting.ranges[end] = range_end;
    if (!overdue) return {point, first, end - first};
    waiting.postponed.emplace(begun.at(first).seconds, first);
  }
  return {point, waiting.postponed.extract(waiting.postponed.begin()).value().second, 1};
}

bool Scheduler::is_overdue(std::int64_t point, std::int64_t replica) const {
  const PointRecord& runs = record(point);
  const auto run = runs.unfinished().find(replica);
  if (run == runs.unfinished().end() || run->second.seconds < kMinSecondsBeforeSwitch) return false;
  if (runs.finished() > 0) {
    return run->second.seconds >
           kOverdueFactor * runs.finished_seconds() / static_cast<double>(runs.finished());
  }
  // With no finished run to compare with, other runs are tried in case this one is stuck. The
  // allowed time grows fourfold with each run that has begun, so that there are few checkpoints if
  // all runs are long.
  return run->second.seconds > std::pow(4.0, static_cast<double>(runs.unfinished().size()));
}

void Scheduler::account(const Batch& unused, double seconds, bool worker_is_free) {
  seconds_spent_ += seconds;
  if (worker_is_free) --queue(unused.point).workers;
  enqueue(unused);
  enqueue_new_runs(unused.point);
  update_priority(unused.point);
}

bool Scheduler::should_yield(const Batch& run, double held_seconds) const {
  const std::int64_t point = run.point;
  const auto sites = static_cast<double>(site_count(record(point).settings().model));
  if (held_seconds < std::max(kMinSecondsBeforeSwitch, kSecondsPerSiteBeforeSwitch * sites)) {
    return false;
  }
  if (const Queue& waiting = queue(point); waiting.waiting > 0 && is_overdue(point, run.first)) {
    const double seconds = record(point).unfinished().at(run.first).seconds;
    if (!waiting.ranges.empty() || seconds > 2 * waiting.postponed.begin()->first) return true;
  }
  if (ready_.empty()) return false;
  const auto [priority, other] = *ready_.begin();
  return 2 * priority < queue(point).priority && !should_hold_back(other);
}

const PointRecord& Scheduler::record(std::int64_t point) const {
  return campaign_.points[static_cast<std::size_t>(point)];
}

Scheduler::Queue& Scheduler::queue(std::int64_t point) {
  return queues_[static_cast<std::size_t>(point)];
}

const Scheduler::Queue& Scheduler::queue(std::int64_t point) const {
  return queues_[static_cast<std::size_t>(point)];
}

void Scheduler::enqueue(const Batch& batch) {
  if (batch.count == 0) return;
  Queue& waiting = queue(batch.point);
  const std::int64_t end = batch.first + batch.count;
  const auto following = waiting.ranges.extract(end);
  waiting.ranges[batch.first] = following ? following.mapped() : end;
  waiting.waiting += batch.count;
}

/// A point with a precision gains replicas while it runs. A point that has yet to choose its method
/// has only one run, its probe, which is scheduled as replica 0. A new method starts from replica 0
/// again.
void Scheduler::enqueue_new_runs(std::int64_t point) {
  Queue& waiting = queue(point);
  if (const std::string& method = record(point).settings().method; method != waiting.method) {
    waiting.method = method;
    waiting.enqueued_end = 0;
  }
  const std::int64_t end = record(point).awaits_choice() ? 1 : record(point).point().replicas;
  enqueue({point, waiting.enqueued_end, end - waiting.enqueued_end});
  waiting.enqueued_end = end;
}

void Scheduler::update_priority(std::int64_t point) {
  Queue& waiting = queue(point);
  ready_.erase({waiting.priority, point});
  held_back_.erase({waiting.run_seconds, point});
  incomplete_.erase({waiting.run_seconds, point});
  queued_work_seconds_ -= waiting.queued_work_seconds;

  const auto finished = static_cast<double>(record(point).finished());
  waiting.run_seconds = finished > 0 ? std::max(1e-9, record(point).seconds() / finished) : 0;
  waiting.queued_work_seconds = waiting.run_seconds * static_cast<double>(waiting.waiting);
  waiting.priority = priority_of(point);
  queued_work_seconds_ += waiting.queued_work_seconds;
  if (waiting.waiting > 0) ready_.emplace(waiting.priority, point);
  if (!record(point).complete()) incomplete_.emplace(waiting.run_seconds, point);
}

double Scheduler::priority_of(std::int64_t point) const {
  const Queue& waiting = queue(point);
  const double seconds_used = record(point).seconds() + waiting.workers * batch_seconds_;
  if (waiting.run_seconds == 0) {
    return seconds_used + 3 * std::max(0.0, seconds_used - kSecondsBeforePenalty);
  }
  if (record(point).point().precision > 0) return seconds_used;
  // A point with little work left moves ahead, so that its result is available sooner.
  return std::min(seconds_used, (waiting.queued_work_seconds + waiting.run_seconds) / 4);
}

bool Scheduler::should_hold_back(std::int64_t point) const {
  const Queue& waiting = queue(point);
  const PointRecord& runs = record(point);
  constexpr std::int64_t kRunsBeforeHoldingBack = 100;
  // Holding back a point with a precision would also delay the runs that the stopping rule adds
  // later. Any other point first starts enough runs to give a provisional result.
  if (waiting.run_seconds == 0 || runs.point().precision > 0 ||
      runs.point().replicas - waiting.waiting <
          std::min(kRunsBeforeHoldingBack, runs.point().replicas / 8)) {
    return false;
  }
  // The longest of W exponentially distributed times is about ln W times their mean.
  const double longest_run_seconds = incomplete_.rbegin()->first;
  const double idle_at_the_end = longest_run_seconds * workers_ * std::log(workers_);
  const double negligible = kNegligibleFraction * (seconds_spent_ + queued_work_seconds_);
  return waiting.run_seconds < longest_run_seconds &&
         waiting.queued_work_seconds <= idle_at_the_end && idle_at_the_end > negligible &&
         runs.seconds() + waiting.queued_work_seconds > negligible;
}

std::optional<std::int64_t> Scheduler::choose_point() {
  while (!ready_.empty()) {
    const std::int64_t point = ready_.begin()->second;
    if (!should_hold_back(point)) return point;
    ready_.erase(ready_.begin());
    held_back_.emplace(queue(point).run_seconds, point);
  }
  if (held_back_.empty()) return std::nullopt;
  return held_back_.rbegin()->second;
}

std::int64_t Scheduler::batch_size(std::int64_t point) const {
  const double run_seconds = queue(point).run_seconds;
  if (run_seconds == 0) return 1;
  // Batches shrink as the work runs out, so that all workers end together.
  const double share = std::max(queued_work_seconds_ / (2.0 * workers_), kShortestBatchSeconds);
  const double runs = std::min(batch_seconds_, share) / run_seconds;
  return static_cast<std::int64_t>(std::clamp(runs, 1.0, kMaxBatchRuns));
}

}  // namespace pottsnuc
