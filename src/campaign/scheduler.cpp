#include "campaign/scheduler.hpp"

#include <algorithm>

namespace pottsnuc {
namespace {

constexpr double kMaxBatchRuns = 1 << 18;  // bounds a message at about 8 MB
constexpr double kShortestBatchSeconds = 0.005;
constexpr double kShortestTurnSeconds = 5;
// Making way means packing and sending the lattice, which must stay a small part of a turn.
constexpr double kTurnSecondsPerSite = 2e-6;

double seconds_per_run(const PointRecord& record) {
  return std::max(1e-9, record.seconds() / static_cast<double>(record.finished()));
}

}  // namespace

Scheduler::Scheduler(const Campaign& campaign, int workers, double batch_seconds)
    : campaign_(campaign),
      workers_(workers),
      batch_seconds_(batch_seconds),
      queues_(campaign.points.size()) {
  for (std::int64_t point = 0; point < std::ssize(queues_); ++point) {
    std::int64_t first = 0;
    record(point).for_each_finished([&](std::int64_t replica, const Summary&) {
      enqueue({point, first, replica - first});
      first = replica + 1;
    });
    enqueue({point, first, record(point).point().replicas - first});
    rerank(point);
  }
}

std::optional<Batch> Scheduler::next() {
  const auto point = choose_point();
  if (!point) return std::nullopt;
  Queue& waiting = queue(*point);
  const auto [first, range_end] = *waiting.ranges.begin();
  std::int64_t end =
      std::min({range_end, first + batch_size(*point), record(*point).origin_end(first)});
  const auto& begun = record(*point).unfinished();
  if (const auto later = begun.upper_bound(first); later != begun.end()) {
    end = std::min(end, later->first);
  }

  waiting.ranges.erase(first);
  if (end < range_end) waiting.ranges[end] = range_end;
  waiting.waiting -= end - first;
  ++waiting.workers;
  rerank(*point);
  return Batch{*point, first, end - first};
}

void Scheduler::account(const Batch& unused, double seconds, bool worker_is_free) {
  (record(unused.point).finished() > 0 ? seconds_on_known_ : seconds_on_unknown_) += seconds;
  if (worker_is_free) --queue(unused.point).workers;
  enqueue(unused);
  rerank(unused.point);
}

bool Scheduler::should_yield(std::int64_t point, double held_seconds) const {
  const auto sites = static_cast<double>(site_count(record(point).settings().model));
  if (record(point).finished() > 0 ||
      held_seconds < std::max(kShortestTurnSeconds, kTurnSecondsPerSite * sites)) {
    return false;
  }
  const auto other = choose_point();
  return other &&
         (record(*other).finished() > 0 || record(*other).seconds() < record(point).seconds());
}

const PointRecord& Scheduler::record(std::int64_t point) const {
  return campaign_.points[static_cast<std::size_t>(point)];
}

Scheduler::Queue& Scheduler::queue(std::int64_t point) {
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

void Scheduler::rerank(std::int64_t point) {
  Queue& waiting = queue(point);
  known_.erase({waiting.rank, point});
  unknown_.erase({waiting.rank, point});
  seconds_waiting_ -= waiting.seconds_waiting;

  const bool known = record(point).finished() > 0;
  const double cost = known ? seconds_per_run(record(point)) : 0;
  waiting.rank = known ? -cost : record(point).seconds() + waiting.workers * batch_seconds_;
  waiting.seconds_waiting = cost * static_cast<double>(waiting.waiting);
  seconds_waiting_ += waiting.seconds_waiting;
  if (waiting.waiting > 0) (known ? known_ : unknown_).emplace(waiting.rank, point);
}

std::optional<std::int64_t> Scheduler::choose_point() const {
  if (!unknown_.empty()) {
    const auto [served, point] = *unknown_.begin();
    if (served == 0 || known_.empty() || seconds_on_unknown_ <= seconds_on_known_) return point;
  }
  if (known_.empty()) return std::nullopt;
  return known_.begin()->second;
}

std::int64_t Scheduler::batch_size(std::int64_t point) const {
  if (record(point).finished() == 0) return 1;
  // Batches shrink as the work runs out, so that all workers end together.
  const double share = std::max(seconds_waiting_ / (2.0 * workers_), kShortestBatchSeconds);
  const double runs = std::min(batch_seconds_, share) / seconds_per_run(record(point));
  return static_cast<std::int64_t>(std::clamp(runs, 1.0, kMaxBatchRuns));
}

}  // namespace pottsnuc
