#include "campaign/extend.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <unordered_map>

#include "campaign/wanted_runs.hpp"
#include "methods/all_settings.hpp"
#include "points/input_error.hpp"

namespace pottsnuc {
namespace {

using PointsByIdentity = std::unordered_map<std::string, const Point*>;

std::vector<std::string> differences(const Point& stored, const Point& asked) {
  const auto before = identity_settings(stored);
  const auto after = identity_settings(asked);
  std::vector<std::string> found;
  for (std::size_t index = 0; index < std::min(before.size(), after.size()); ++index) {
    if (before[index].text == after[index].text) continue;
    found.push_back(fmt::format("{} was {} and is now {}", before[index].name, before[index].text,
                                after[index].text));
  }
  return found;
}

/// What was edited, judging by the most similar point that is new in the plan.
std::string explain_absence(const Point& missing, const Campaign& campaign, const Plan& plan) {
  PointsByIdentity stored;
  for (const PointRecord& record : campaign.points) {
    stored[identity(record.point())] = &record.point();
  }
  std::vector<std::string> fewest;
  for (const Point& point : plan.points) {
    if (stored.contains(identity(point))) continue;
    auto found = differences(missing, point);
    if (fewest.empty() || found.size() < fewest.size()) fewest = std::move(found);
  }
  if (fewest.empty()) return "it is no longer asked for";
  return fmt::format("{}", fmt::join(fewest, ", "));
}

/// Why `asked` cannot replace the stored point; empty if it can.
std::string objection(const PointRecord& record, const Point& asked) {
  const Point& old = record.point();
  const auto lowered = [](std::string_view key, auto before, std::int64_t after,
                          std::int64_t least) {
    return fmt::format("{} was {} and is now {}, but its stored runs need at least {}", key, before,
                       after, least);
  };
  const bool bounded = asked.precision == 0 || asked.max_replicas > 0;
  if (bounded && most_replicas(asked) < record.begun_end()) {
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

/// `asked`, with what running the stored point has decided.
Point carry_over(const PointRecord& record, Point asked) {
  const Point& old = record.point();
  asked.settings.method = old.settings.method;
  asked.settings.policy = old.settings.policy;
  if (asked.precision > 0) {
    // The runs that were called for stay so, or where a job stopped would change their number.
    const bool as_strict = old.precision >= asked.precision;
    const std::int64_t called_for = as_strict ? old.replicas : 0;
    const std::int64_t most = asked.max_replicas > 0 ? asked.max_replicas : called_for;
    asked.replicas = std::max({asked.replicas, record.begun_end(), std::min(called_for, most)});
  }
  return asked;
}

std::vector<Point> points_of(const Campaign& campaign) {
  std::vector<Point> points;
  points.reserve(campaign.points.size());
  for (const PointRecord& record : campaign.points) points.push_back(record.point());
  return points;
}

void refuse_losses(const Campaign& campaign, const Plan& plan, const PointsByIdentity& asked) {
  if (plan.seed && *plan.seed != campaign.seed) {
    throw InputError(fmt::format(
        "seed was {} and is now {}. A campaign keeps its seed: restore it or leave it out, or run "
        "the new seed into another file and merge the two.",
        static_cast<std::uint64_t>(campaign.seed), static_cast<std::uint64_t>(*plan.seed)));
  }
  for (std::size_t index = 0; index < campaign.points.size(); ++index) {
    const PointRecord& record = campaign.points[index];
    if (record.begun_end() == 0 || record.point().dropped) continue;
    const auto match = asked.find(identity(record.point()));
    const std::string reason = match == asked.end()
                                   ? explain_absence(record.point(), campaign, plan)
                                   : objection(record, *match->second);
    if (reason.empty()) continue;
    throw InputError(fmt::format(
        "this would drop or alter the stored runs of point {} ({}): {}. Keep what is stored (new "
        "points can be listed beside it), or choose another output file.",
        index, describe(record.settings()), reason));
  }
}

}  // namespace

bool extend(Campaign& campaign, const Plan& plan) {
  PointsByIdentity asked;
  for (const Point& point : plan.points) asked[identity(point)] = &point;
  refuse_losses(campaign, plan, asked);

  const std::vector<Point> before = points_of(campaign);
  const std::string old_comment = campaign.comment;
  std::vector<PointRecord> records;
  records.reserve(plan.points.size());
  for (PointRecord& record : campaign.points) {
    const auto match = asked.extract(identity(record.point()));
    if (!record.point().dropped) {
      if (!match) continue;
      change_point(record, carry_over(record, *match.mapped()));
      add_runs_for_precision(record);
    }
    records.push_back(std::move(record));
  }
  for (const Point& point : plan.points) {
    if (asked.contains(identity(point))) {
      records.emplace_back(point, std::vector<Origin>{{0, campaign.seed}});
    }
  }
  campaign.points = std::move(records);
  if (!plan.comment.empty()) campaign.comment = plan.comment;
  return points_of(campaign) != before || campaign.comment != old_comment;
}

}  // namespace pottsnuc
