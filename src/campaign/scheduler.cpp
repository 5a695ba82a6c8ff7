#include "campaign/scheduler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pottsnuc {
namespace {

constexpr double kMaxBatchRuns = 1 << 18;  // bounds a message at about 8 MB
constexpr double kShortestBatchSeconds = 0.005;
constexpr double kShortestTurnSeconds = 1;
// Switching to another run means packing and sending the lattice, which must stay a small part of a
// turn.
constexpr double kTurnSecondsPerSite = 2e-6;
/// A point with no finished run may never have one. Past so many seconds, its time counts fourfold.
constexpr double kSecondsOfGrace = 10;
/// Idle time below this share of the job is not worth holding runs back for.
constexpr double kNegligibleShare = 0.01;

/// A waiting time exceeds this many times its mean once in 5e8 runs.
constexpr double kOverdueFactor = 20;

}  // namespace

Scheduler::Scheduler(const Campaign& campaign, int workers, double batch_seconds)
    : campaign_(campaign),
      workers_(workers),
      batch_seconds_(batch_seconds),
      queues_(campaign.points.size()) {
  for (std::int64_t point = 0; point < std::ssize(queues_); ++point) {
    if (record(point).point().dropped) continue;
    std::int64_t& first = queue(point).offered;
    record(point).for_each_finished([&](std::int64_t replica, const Summary&) {
      enqueue({point, first, replica - first});
      first = replica + 1;
    });
    offer_new_runs(point);
    rerank(point);
  }
}

std::optional<Batch> Scheduler::next() {
  const auto point = choose_point();
  if (!point) return std::nullopt;
  const Batch batch = take_batch(*point);
  queue(*point).waiting -= batch.count;
  ++queue(*point).workers;
  rerank(*point);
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
  if (run == runs.unfinished().end() || run->second.seconds < kShortestTurnSeconds) return false;
  if (runs.finished() > 0) {
    return run->second.seconds >
           kOverdueFactor * runs.finished_seconds() / static_cast<double>(runs.finished());
  }
  // There is nothing to compare with, so other runs are tried. Each gets four times as long as the
  // last, which keeps the checkpoints few where all runs are long.
  return run->second.seconds > std::pow(4.0, static_cast<double>(runs.unfinished().size()));
}

void Scheduler::account(const Batch& unused, double seconds, bool worker_is_free) {
  seconds_spent_ += seconds;
  if (worker_is_free) --queue(unused.point).workers;
  enqueue(unused);
  offer_new_runs(unused.point);
  rerank(unused.point);
}

bool Scheduler::should_yield(const Batch& run, double held_seconds) const {
  const std::int64_t point = run.point;
  const auto sites = static_cast<double>(site_count(record(point).settings().model));
  if (held_seconds < std::max(kShortestTurnSeconds, kTurnSecondsPerSite * sites)) return false;
  if (const Queue& waiting = queue(point); waiting.waiting > 0 && is_overdue(point, run.first)) {
    const double seconds = record(point).unfinished().at(run.first).seconds;
    if (!waiting.ranges.empty() || seconds > 2 * waiting.postponed.begin()->first) return true;
  }
  if (turns_.empty()) return false;
  const auto [rank, other] = *turns_.begin();
  return 2 * rank < queue(point).rank && !is_filler(other);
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

/// A precision adds runs as it goes. The probe stands in for replica 0 until it has chosen.
void Scheduler::offer_new_runs(std::int64_t point) {
  Queue& waiting = queue(point);
  const bool probing = record(point).awaits_choice();
  if (std::exchange(waiting.probing, probing) && !probing) waiting.offered = 0;
  const std::int64_t end = probing ? 1 : record(point).point().replicas;
  enqueue({point, waiting.offered, end - waiting.offered});
  waiting.offered = end;
}

void Scheduler::rerank(std::int64_t point) {
  Queue& waiting = queue(point);
  turns_.erase({waiting.rank, point});
  filler_.erase({waiting.cost, point});
  by_cost_.erase({waiting.cost, point});
  seconds_waiting_ -= waiting.seconds_waiting;

  const auto finished = static_cast<double>(record(point).finished());
  waiting.cost = finished > 0 ? std::max(1e-9, record(point).seconds() / finished) : 0;
  waiting.seconds_waiting = waiting.cost * static_cast<double>(waiting.waiting);
  waiting.rank = rank_of(point);
  seconds_waiting_ += waiting.seconds_waiting;
  if (waiting.waiting > 0) turns_.emplace(waiting.rank, point);
  if (!record(point).complete()) by_cost_.emplace(waiting.cost, point);
}

double Scheduler::rank_of(std::int64_t point) const {
  const Queue& waiting = queue(point);
  const double had = record(point).seconds() + waiting.workers * batch_seconds_;
  if (waiting.cost == 0) return had + 3 * std::max(0.0, had - kSecondsOfGrace);
  if (record(point).point().precision > 0) return had;
  // A point that is nearly complete may as well be finished.
  return std::min(had, (waiting.seconds_waiting + waiting.cost) / 4);
}

bool Scheduler::is_filler(std::int64_t point) const {
  const Queue& waiting = queue(point);
  const PointRecord& runs = record(point);
  constexpr std::int64_t kEnoughToLookAt = 100;
  // Under a precision the runs that follow would be held back too.
  if (waiting.cost == 0 || runs.point().precision > 0 ||
      runs.point().replicas - waiting.waiting <
          std::min(kEnoughToLookAt, runs.point().replicas / 8)) {
    return false;
  }
  // The longest of W waiting times is about ln W times their mean.
  const double longest = by_cost_.rbegin()->first;
  const double idle_at_the_end = longest * workers_ * std::log(workers_);
  const double negligible = kNegligibleShare * (seconds_spent_ + seconds_waiting_);
  return waiting.cost < longest && waiting.seconds_waiting <= idle_at_the_end &&
         idle_at_the_end > negligible && runs.seconds() + waiting.seconds_waiting > negligible;
}

std::optional<std::int64_t> Scheduler::choose_point() {
  while (!turns_.empty()) {
    const std::int64_t point = turns_.begin()->second;
    if (!is_filler(point)) return point;
    turns_.erase(turns_.begin());
    filler_.emplace(queue(point).cost, point);
  }
  if (filler_.empty()) return std::nullopt;
  return filler_.rbegin()->second;
}

std::int64_t Scheduler::batch_size(std::int64_t point) const {
  const double cost = queue(point).cost;
  if (cost == 0) return 1;
  // Batches shrink as the work runs out, so that all workers end together.
  const double share = std::max(seconds_waiting_ / (2.0 * workers_), kShortestBatchSeconds);
  const double runs = std::min(batch_seconds_, share) / cost;
  return static_cast<std::int64_t>(std::clamp(runs, 1.0, kMaxBatchRuns));
}

}  // namespace pottsnuc
