#include "campaign/campaign.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "campaign/streams.hpp"
#include "campaign/wanted_runs.hpp"
#include "methods/all_settings.hpp"
#include "methods/registry.hpp"

namespace pottsnuc {

namespace {

void enter(Update update, PointRecord& record) {
  std::int64_t replica = update.first_replica;
  for (const Summary& summary : update.finished) record.finish(replica++, summary);
  for (ReplicaExtras& entry : update.extras) record.attach(entry.replica, std::move(entry.extras));
  if (update.current) record.note_progress(replica, std::move(*update.current));
}

}  // namespace

PointRecord& Campaign::at(std::int64_t point) { return record_at(points, point); }

std::optional<Decision> Campaign::apply(Update update) {
  PointRecord& record = at(update.point);
  std::optional<Decision> decision;
  if (record.awaits_choice() && !update.finished.empty()) {
    if (update.extras.empty()) throw DecodeError("a probe has no result");
    decision = choose_method(record, update.extras.front().extras.result);
  } else {
    const bool has_finished = !update.finished.empty();
    enter(std::move(update), record);
    if (has_finished) decision = next_decision(record);
  }
  if (decision) record.apply(*decision);
  return decision;
}

void Campaign::replay(Update update, const std::optional<Decision>& decision,
                      const std::string& release) {
  PointRecord& record = at(update.point);
  if (!record.awaits_choice() || update.finished.empty()) enter(std::move(update), record);
  if (!decision) return;
  const std::int64_t first_added =
      decision->method == record.settings().method ? record.point().replicas : 0;
  record.apply(*decision);
  enter_stream(record, first_added, {decision->stream, release});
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
  std::string dropped;
  std::set<std::uint64_t> other_seeds;
  for (const PointRecord& record : points) {
    if (record.point().dropped) {
      dropped += fmt::format("# Dropped, and left out: {}\n", describe(record.point()));
    }
    for (const Origin& origin : record.origins()) {
      if (origin.seed != seed) other_seeds.insert(static_cast<std::uint64_t>(origin.seed));
    }
  }
  const std::string merged =
      other_seeds.empty()
          ? ""
          : fmt::format(
                "# The campaign was merged from several seeds, and this file repeats only one.\n"
                "# Run each seed as /origins lists it, and merge. The other seeds: {}\n",
                fmt::join(other_seeds, ", "));
  return merged + dropped + to_toml(plan());
}

}  // namespace pottsnuc
