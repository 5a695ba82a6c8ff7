#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// Consecutive replicas of one point and one seed. Only the first can have begun before.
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
/// Within a point, runs go in the order of their numbers. A run that takes far longer than the
/// point's other runs may never end, so it is postponed until the others have been made.
class Scheduler {
 public:
  /// Batches of short runs are sized to last about `batch_seconds`.
  Scheduler(const Campaign& campaign, int workers, double batch_seconds);

  std::optional<Batch> next();
  /// Call after the campaign has taken in a worker's update. `unused` is the part of its batch
  /// that it neither finished nor goes on with.
  void account(const Batch& unused, double seconds, bool worker_is_free);
  /// Whether a run that has held its worker so long should be saved, so that the worker can switch
  /// to another point or another run.
  [[nodiscard]] bool should_yield(const Batch& run, double held_seconds) const;

 private:
  struct Queue {
    std::map<std::int64_t, std::int64_t> ranges;  ///< the waiting replicas: first to end
    /// The waiting runs that are overdue, by the seconds that they have had.
    std::set<std::pair<double, std::int64_t>> postponed;
    std::int64_t waiting = 0;  ///< in both of those
    std::int64_t offered = 0;  ///< replicas from here on have not been in the queue
    bool probing = false;
    int workers = 0;
    double rank = 0;  ///< its key in turns_
    double cost = 0;  ///< the seconds of one run; 0 until one has finished
    double seconds_waiting = 0;
  };
  using Ranking = std::set<std::pair<double, std::int64_t>>;

  [[nodiscard]] const PointRecord& record(std::int64_t point) const;
  Queue& queue(std::int64_t point);
  [[nodiscard]] const Queue& queue(std::int64_t point) const;
  Batch take_batch(std::int64_t point);
  [[nodiscard]] bool is_overdue(std::int64_t point, std::int64_t replica) const;
  void enqueue(const Batch& batch);
  void offer_new_runs(std::int64_t point);
  void rerank(std::int64_t point);
  [[nodiscard]] double rank_of(std::int64_t point) const;
  [[nodiscard]] bool is_filler(std::int64_t point) const;
  std::optional<std::int64_t> choose_point();
  [[nodiscard]] std::int64_t batch_size(std::int64_t point) const;

  const Campaign& campaign_;
  int workers_;
  double batch_seconds_;
  std::vector<Queue> queues_;
  Ranking turns_;    ///< points with waiting runs, by rank
  Ranking filler_;   ///< those held back, by cost
  Ranking by_cost_;  ///< all incomplete points
  double seconds_waiting_ = 0;
  double seconds_spent_ = 0;
};

}  // namespace pottsnuc
