#include "campaign/change.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "campaign/results.hpp"
#include "campaign/wanted_runs.hpp"
#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {
namespace {

/// Why the runs that have begun cannot record what `asked` wants; empty if they can.
std::string reason_against(const Recording& recording, const PointRecord& record,
                           const Point& asked) {
  const std::int64_t before = recording.wanted(record.point());
  const std::int64_t now = recording.wanted(asked);
  if (const std::int64_t stored = std::min(before, record.begun_end()); now < stored) {
    return too_low(recording.name, fmt::to_string(before), now, stored);
  }
  for (const Origin& origin : record.origins()) {
    const std::int64_t first = origin.first_replica;
    const std::int64_t end = std::min({first + now, record.origin_end(first), record.begun_end()});
    for (std::int64_t replica = first + before; replica < end; ++replica) {
      if (record.streams().can_repeat(replica)) continue;
      const EarlierStream& stream = record.streams().at(replica);
      return fmt::format(
          "more {} would repeat replica {}, which was made on the random stream '{}'. {}",
          recording.name, replica, stream.name,
          stream.was_continued() ? "No release can repeat it"
                                 : "Only pottsnuc " + stream.release + " can repeat it");
    }
  }
  return {};
}

/// Why `asked` cannot replace the stored point; empty if it can.
std::string reason_to_refuse(const PointRecord& record, const Point& asked) {
  const bool has_limit = asked.precision == 0 || asked.max_replicas > 0;
  if (has_limit && most_replicas(asked) < record.begun_end()) {
    return too_low("replicas", fmt::to_string(record.point().replicas), most_replicas(asked),
                   record.begun_end());
  }
  // A chooser keeps the settings of all its methods, but only those of the chosen one limit runs.
  if (record.awaits_choice()) return {};
  const Method& method = method_of(record.settings());
  for (const Recording& recording : method.recordings()) {
    if (std::string reason = reason_against(recording, record, asked); !reason.empty()) {
      return reason;
    }
  }
  return method.why_not_changed(record, asked.settings);
}

/// The runs that the stopping rule has already required, and that `asked` requires too.
std::int64_t runs_still_required(const Point& old, const Point& asked) {
  if (old.precision < asked.precision) return 0;
  const std::int64_t most = most_replicas(asked);
  // If the point stopped at the old replica limit, the stopping rule required at least its next run
  // count. Continuing to that count gives the same result as a campaign that had the new limit from
  // the start.
  const bool stopped_at_limit = old.replicas == most_replicas(old) && most > old.replicas;
  if (stopped_at_limit) return std::min(run_count_at_least(old.replicas), most);
  return asked.max_replicas > 0 ? std::min(old.replicas, most) : old.replicas;
}

/// `asked`, with the method and the number of runs that the stored point has
/// already settled on.
Point with_stored_decisions(const PointRecord& record, Point asked) {
  const Point& old = record.point();
  asked.settings.method = old.settings.method;
  if (!asked.chooser.empty() && !old.chooser.empty()) asked.chooser = old.chooser;
  if (asked.precision > 0) {
    // Otherwise the final number of runs would depend on where a job happened to stop.
    asked.replicas =
        std::max({asked.replicas, record.begun_end(), runs_still_required(old, asked)});
  }
  return asked;
}

void check_change(const Campaign& campaign, const Change& change) {
  Totals totals;
  for (std::size_t index = 0; index < campaign.points.size(); ++index) {
    const PointRecord& record = campaign.points[index];
    const std::optional<Point>& asked = change.stored.at(index);
    if (asked) totals.add(*asked);
    if (record.begun_end() == 0 || (asked && asked->dropped)) continue;
    const std::string reason =
        asked ? reason_to_refuse(record, *asked) : "it is no longer asked for";
    if (!reason.empty()) throw loss_of_runs(campaign, index, reason);
  }
  for (const Point& point : change.added) {
    if (has_faulty_generator(point.settings)) {
      throw InputError(fmt::format("{} Use --rng counter or --order sequential.", kGeneratorFault));
    }
    totals.add(point);
  }
  totals.check(totals_of(campaign));
}

}  // namespace

Change no_change(const Campaign& campaign) {
  Change change;
  for (const PointRecord& record : campaign.points) {
    change.stored.emplace_back(as_asked(record.point()));
  }
  return change;
}

bool apply_change(Campaign& campaign, const Change& change) {
  check_change(campaign, change);

  bool changed = !change.added.empty();
  std::vector<PointRecord> records;
  records.reserve(campaign.points.size() + change.added.size());
  for (std::size_t index = 0; index < campaign.points.size(); ++index) {
    const std::optional<Point>& asked = change.stored[index];
    if (!asked) {
      changed = true;
      continue;
    }
    PointRecord& record = records.emplace_back(std::move(campaign.points[index]));
    const Point before = record.point();
    if (asked->dropped) {
      Point dropped = before;
      dropped.dropped = true;
      record.set_point(dropped);
    } else {
      change_point(record, with_stored_decisions(record, *asked));
      add_runs_for_precision(record);
    }
    changed = changed || record.point() != before;
  }
  for (const Point& point : change.added) {
    records.emplace_back(point, std::vector<Origin>{{0, campaign.seed}});
  }
  campaign.points = std::move(records);
  return changed;
}

InputError loss_of_runs(const Campaign& campaign, std::size_t point, std::string_view reason) {
  return InputError{fmt::format(
      "this would drop or alter the stored runs of point {} ({}): {}. Keep what is stored (new "
      "points can be listed beside it), or choose another output file.",
      point, describe(campaign.points[point].point()), reason)};
}

Totals totals_of(const Campaign& campaign) {
  Totals totals;
  for (const PointRecord& record : campaign.points) totals.add(as_asked(record.point()));
  return totals;
}

}  // namespace pottsnuc
