#include "campaign/change.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "campaign/wanted_runs.hpp"
#include "methods/all_settings.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {
namespace {

/// Why `asked` cannot replace the stored point; empty if it can.
std::string reason_to_refuse(const PointRecord& record, const Point& asked) {
  const Point& old = record.point();
  const auto lowered = [](std::string_view key, auto before, std::int64_t after,
                          std::int64_t least) {
    return fmt::format("{} was {} and is now {}, but its stored runs need at least {}", key, before,
                       after, least);
  };
  const bool has_limit = asked.precision == 0 || asked.max_replicas > 0;
  if (has_limit && most_replicas(asked) < record.begun_end()) {
    return lowered("replicas", old.replicas, most_replicas(asked), record.begun_end());
  }
  // A chooser keeps the settings of all its methods, but only those of the chosen one limit runs.
  if (record.awaits_choice() || !method_uses(record.settings().method, "max_sweeps")) return {};

  const std::int64_t old_limit = old.settings.max_sweeps;
  const std::int64_t limit = asked.settings.max_sweeps;
  if (limit_exceeds(old_limit, limit) && limit < record.longest_run()) {
    return lowered("max_sweeps", old_limit == 0 ? "none" : fmt::to_string(old_limit), limit,
                   record.longest_run());
  }
  const std::int64_t traces = std::min(old.traces, record.begun_end());
  if (asked.traces < traces) return lowered("traces", old.traces, asked.traces, traces);
  const std::int64_t snapshots = std::min(old.snapshots, record.begun_end());
  if (asked.snapshots < snapshots) {
    return lowered("snapshots", old.snapshots, asked.snapshots, snapshots);
  }
  if (traces > 0 && asked.settings.trace_every != old.settings.trace_every) {
    const auto spacing = [](const Point& point) {
      const std::int64_t every = point.settings.trace_every;
      return every == 0 ? "automatic" : fmt::to_string(every);
    };
    return fmt::format("trace_every was {} and is now {}", spacing(old), spacing(asked));
  }
  return {};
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

/// `asked`, with the method, the policy version and the number of runs that the stored point has
/// already settled on.
Point with_stored_decisions(const PointRecord& record, Point asked) {
  const Point& old = record.point();
  asked.settings.method = old.settings.method;
  asked.settings.policy = old.settings.policy;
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
  for (const Point& point : change.added) totals.add(point);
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
      point, describe(campaign.points[point].settings()), reason)};
}

Totals totals_of(const Campaign& campaign) {
  Totals totals;
  for (const PointRecord& record : campaign.points) totals.add(as_asked(record.point()));
  return totals;
}

}  // namespace pottsnuc
