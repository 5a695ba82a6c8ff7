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
/// Every point is tried early. Then the longest runs go first, so that the short ones fill the
/// gaps at the end. A point with no finished run may never have one, so such points take turns,
/// and together get half of the time while other work waits.
class Scheduler {
 public:
  /// Batches of short runs are sized to last about `batch_seconds`.
  Scheduler(const Campaign& campaign, int workers, double batch_seconds);

  std::optional<Batch> next();
  /// Call after the campaign has taken in a worker's update. `unused` is the part of its batch
  /// that it neither finished nor goes on with.
  void account(const Batch& unused, double seconds, bool worker_is_free);
  /// Whether a run that has held its worker so long should make way for another point.
  [[nodiscard]] bool should_yield(std::int64_t point, double held_seconds) const;

 private:
  struct Queue {
    std::map<std::int64_t, std::int64_t> ranges;  ///< the waiting replicas: first to end
    std::int64_t waiting = 0;
    int workers = 0;
    double rank = 0;  ///< its key in known_ or unknown_
    double seconds_waiting = 0;
  };
  using Ranking = std::set<std::pair<double, std::int64_t>>;

  [[nodiscard]] const PointRecord& record(std::int64_t point) const;
  Queue& queue(std::int64_t point);
  void enqueue(const Batch& batch);
  void rerank(std::int64_t point);
  [[nodiscard]] std::optional<std::int64_t> choose_point() const;
  [[nodiscard]] std::int64_t batch_size(std::int64_t point) const;

  const Campaign& campaign_;
  int workers_;
  double batch_seconds_;
  std::vector<Queue> queues_;
  Ranking known_;    ///< points with a finished run, the dearest first
  Ranking unknown_;  ///< the others, the least served first
  double seconds_waiting_ = 0;
  double seconds_on_known_ = 0;
  double seconds_on_unknown_ = 0;
};

}  // namespace pottsnuc
