#include "campaign/campaign.hpp"

namespace pottsnuc {

PointRecord& Campaign::at(std::int64_t point) {
  if (point < 0 || point >= std::ssize(points)) {
    throw DecodeError("there is no point " + std::to_string(point));
  }
  return points[static_cast<std::size_t>(point)];
}

void Campaign::apply(Update update) {
  PointRecord& record = at(update.point);
  std::int64_t replica = update.first_replica;
  for (const Summary& summary : update.finished) {
    record.finish(replica, summary);
    ++replica;
  }
  for (ReplicaExtras& entry : update.extras) record.attach(entry.replica, std::move(entry.extras));
  if (update.current) record.note_progress(replica, std::move(*update.current));
}

std::int64_t Campaign::replicas() const {
  std::int64_t total = 0;
  for (const PointRecord& record : points) total += record.point().replicas;
  return total;
}

std::int64_t Campaign::finished() const {
  std::int64_t total = 0;
  for (const PointRecord& record : points) total += record.finished();
  return total;
}

Plan Campaign::plan() const {
  Plan resolved{.points = {}, .seed = seed, .comment = comment};
  for (const PointRecord& record : points) resolved.points.push_back(record.point());
  return resolved;
}

}  // namespace pottsnuc
