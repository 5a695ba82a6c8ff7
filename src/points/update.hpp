#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sampling/outcome.hpp"

namespace pottsnuc {

/// A run that has begun and not ended.
struct Unfinished {
  std::int64_t sweeps = 0;  ///< how far it is known to have come
  std::int64_t time = kNever;
  double seconds = 0;
  std::int64_t saved_sweeps = 0;  ///< the sweep at which `state` was saved
  Bytes state;                    ///< without one, the run starts again from its key

  void serialize(auto& archive) { archive(sweeps, time, seconds, saved_sweeps, state); }
};

/// What the campaign decided about a point after an update. The journal stores it, so that a later
/// release, which may decide otherwise, can still replay the runs that followed.
struct Decision {
  std::string method;
  std::int64_t replicas = 0;
  std::string alternatives{};  ///< see PointRecord::alternatives()
  std::string stream{};        ///< of the runs that the decision adds

  void serialize(auto& archive) { archive(method, replicas, alternatives, stream); }
};

struct ReplicaExtras {
  std::int64_t replica = 0;
  Extras extras;

  void serialize(auto& archive) { archive(replica, extras); }
};

/// New results for consecutive replicas of one point. Workers send these, and the journal stores
/// them as they are, so the order of the fields is part of the file format.
struct Update {
  std::int64_t point = 0;
  std::int64_t first_replica = 0;
  std::vector<Summary> finished;
  std::vector<ReplicaExtras> extras;
  std::optional<Unfinished> current;  ///< the replica after the finished ones

  [[nodiscard]] std::int64_t next_replica() const { return first_replica + std::ssize(finished); }
  void serialize(auto& archive) { archive(point, first_replica, finished, extras, current); }
};

}  // namespace pottsnuc
