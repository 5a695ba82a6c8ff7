#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// Consecutive replicas of one point and one seed. Only the first may be a run that has already
/// begun.
struct Batch {
  std::int64_t point = 0;
  std::int64_t first = 0;
  std::int64_t count = 0;

  void serialize(auto& archive) { archive(point, first, count); }
};

/// Decides what runs next, from the costs that the campaign has recorded so far.
///
/// The point that has had the least computing time goes next, so cheap points finish early and
/// expensive ones advance together. That alone would leave only long runs for the end, and most
/// workers would be idle while the last of them finish. Where that matters, some shorter runs are
/// held back to fill that time.
///
/// Within a point, runs start in the order of their replica numbers. A run that takes far longer
/// than the point's other runs is called overdue. It may never end, so it is postponed until the
/// others have been made.
class Scheduler {
 public:
  /// Batches of short runs are sized to last about `batch_seconds`.
  Scheduler(const Campaign& campaign, int workers, double batch_seconds);

  std::optional<Batch> next();
  /// Call this after a worker's update has been applied to the campaign. `unused` is the part of
  /// the batch that the worker has not finished and will not continue, and `seconds` is the
  /// computing time that the update covers.
  void account(const Batch& unused, double seconds, bool worker_is_free);
  /// Whether a run that has occupied its worker for `held_seconds` should be checkpointed, so that
  /// the worker can switch to another point or another run.
  [[nodiscard]] bool should_yield(const Batch& run, double held_seconds) const;

 private:
  /// The waiting runs of one point.
  struct Queue {
    std::map<std::int64_t, std::int64_t> ranges;  ///< maps the first replica of a range to its end
    /// The waiting runs that are overdue, as pairs of the seconds used so far and the replica.
    std::set<std::pair<double, std::int64_t>> postponed;
    std::int64_t waiting = 0;        ///< the number of runs in `ranges` and `postponed`
    std::int64_t enqueued_end = 0;   ///< the first replica that has never been in the queue
    std::string method;              ///< of the runs that have been in the queue
    int workers = 0;                 ///< the workers that have a batch of this point
    double priority = 0;             ///< the point's key in ready_
    double run_seconds = 0;          ///< the mean time of one run; 0 until one has finished
    double queued_work_seconds = 0;  ///< the estimated time of all waiting runs
  };
  /// Pairs of a sort key and a point's number.
  using SortedPoints = std::set<std::pair<double, std::int64_t>>;

  [[nodiscard]] const PointRecord& record(std::int64_t point) const;
  Queue& queue(std::int64_t point);
  [[nodiscard]] const Queue& queue(std::int64_t point) const;
  Batch take_batch(std::int64_t point);
  [[nodiscard]] bool is_overdue(std::int64_t point, std::int64_t replica) const;
  void enqueue(const Batch& batch);
  void enqueue_new_runs(std::int64_t point);
  void update_priority(std::int64_t point);
  /// The computing time that the point has had, with some adjustments. The lowest value goes next.
  [[nodiscard]] double priority_of(std::int64_t point) const;
  /// Whether to keep the point's remaining runs for the end of the job, where they occupy workers
  /// that would otherwise be idle while the longest runs finish.
  [[nodiscard]] bool should_hold_back(std::int64_t point) const;
  std::optional<std::int64_t> choose_point();
  [[nodiscard]] std::int64_t batch_size(std::int64_t point) const;

  const Campaign& campaign_;
  int workers_;
  double batch_seconds_;
  std::vector<Queue> queues_;
  SortedPoints ready_;       ///< the points with waiting runs that are not held back, by priority
  SortedPoints held_back_;   ///< the points that are held back, by run_seconds
  SortedPoints incomplete_;  ///< all incomplete points, by run_seconds
  double queued_work_seconds_ = 0;
  double seconds_spent_ = 0;
};

}  // namespace pottsnuc
