#include "campaign/campaign.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "campaign/choice.hpp"

namespace pottsnuc {

PointRecord& Campaign::at(std::int64_t point) {
  if (point < 0 || point >= std::ssize(points)) {
    throw DecodeError("there is no point " + std::to_string(point));
  }
  return points[static_cast<std::size_t>(point)];
}

void Campaign::apply(Update update) {
  PointRecord& record = at(update.point);
  if (record.awaits_choice() && !update.finished.empty()) {
    const std::optional<ProbeResult> probe =
        update.extras.empty() ? std::nullopt : update.extras.front().extras.probe;
    if (!probe) throw DecodeError("a point has a result but no method");
    return record.choose(choose_method(record.point(), *probe));
  }
  std::int64_t replica = update.first_replica;
  for (const Summary& summary : update.finished) {
    record.finish(replica, summary);
    ++replica;
  }
  for (ReplicaExtras& entry : update.extras) record.attach(entry.replica, std::move(entry.extras));
  if (update.current) record.note_progress(replica, std::move(*update.current));
  if (!update.finished.empty()) record.pursue_precision();
}

std::int64_t Campaign::replicas() const {
  std::int64_t total = 0;
  for (const PointRecord& record : points) total += record.finished() + record.runs_left();
  return total;
}

std::int64_t Campaign::finished() const {
  std::int64_t total = 0;
  for (const PointRecord& record : points) total += record.finished();
  return total;
}

Plan Campaign::plan() const {
  Plan resolved{.points = {}, .seed = seed, .comment = comment};
  for (const PointRecord& record : points) {
    if (!record.point().dropped) resolved.points.push_back(as_asked(record.point()));
  }
  return resolved;
}

std::string Campaign::toml() const {
  std::string given_up;
  std::set<std::uint64_t> other_seeds;
  for (const PointRecord& record : points) {
    if (record.point().dropped) {
      given_up += fmt::format("# Given up, and left out: {}\n", describe(record.settings()));
    }
    for (const Origin& origin : record.origins()) {
      if (origin.seed != seed) other_seeds.insert(static_cast<std::uint64_t>(origin.seed));
    }
  }
  const std::string merged =
      other_seeds.empty()
          ? ""
          : fmt::format(
                "# This cannot repeat the campaign, which was merged from several seeds. To do "
                "so,\n"
                "# run each as /origins lists them, and merge. The other seeds: {}\n",
                fmt::join(other_seeds, ", "));
  return merged + given_up + to_toml(plan());
}

}  // namespace pottsnuc
