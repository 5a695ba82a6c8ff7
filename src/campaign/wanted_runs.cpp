#include "campaign/wanted_runs.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "campaign/results.hpp"
#include "campaign/streams.hpp"
#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {
namespace {

std::vector<std::int64_t> runs_with_missing_parts(const PointRecord& record) {
  const Method& method = method_of(record.settings());
  const auto lattices = method.storage().lattices;
  std::vector<std::int64_t> wanted;
  for (const Recording& recording : method.recordings()) {
    wanted.push_back(recording.wanted(record.point()));
  }
  std::vector<std::int64_t> replicas;
  record.for_each_finished([&](std::int64_t replica, const Summary& run) {
    const std::int64_t number = replica - record.origin_of(replica).first_replica;
    bool lacks = false;
    for (std::size_t index = 0; index < wanted.size(); ++index) {
      lacks = lacks || (number < wanted[index] && method.recordings()[index].is_made(run) &&
                        !record.has_recording(replica, index));
    }
    if (const auto found = record.extras().find(replica);
        lattices && found != record.extras().end() && !found->second.result.empty()) {
      lacks = lacks || std::ranges::any_of(lattices->get(found->second.result), &Bytes::empty);
    }
    // On another stream, the repetition would be another run than the stored one.
    if (lacks && record.streams().can_repeat(replica)) replicas.push_back(replica);
  });
  return replicas;
}

/// The first of `methods`, which are separated by spaces, with the others as its alternatives.
Decision start_with(const PointRecord& record, const std::string& methods) {
  const std::size_t space = std::min(methods.find(' '), methods.size());
  RunSettings settings = record.settings();
  settings.method = methods.substr(0, space);
  Point point = record.point();
  point.settings = settings;
  point.chooser.clear();
  const std::int64_t first = as_asked(point).replicas;
  return {.method = settings.method,
          .replicas = record.awaits_choice() ? std::max(point.replicas, first) : first,
          .alternatives = methods.substr(std::min(space + 1, methods.size())),
          .stream = method_of(settings).stream(settings)};
}

std::int64_t runs_for_precision(const PointRecord& record) {
  const Point& point = record.point();
  if (point.precision == 0 || !record.complete()) return point.replicas;
  const Method& method = method_of(point.settings);
  const Estimate found = estimate(record);
  const std::int64_t fewest = std::max(method.fewest_runs(record), found.runs_needed);
  return next_run_count(
      {.precision = point.precision,
       .runs = point.replicas,
       .censored = record.censored(),
       .fewest = fewest,
       .most = most_replicas(point),
       .is_withheld = std::isnan(found.mean) ? !found.awaits_runs
                                             : found.is_limited_by_bias && point.replicas >= fewest,
       .relative_error = [&](std::int64_t runs) {
         return (runs == point.replicas ? found : method.estimate(record, runs)).relative_error();
       }});
}

}  // namespace

Decision choose_method(const PointRecord& record, ByteView probe) {
  const std::vector<std::string> ranking = chooser_named(record.point().chooser)->ranking(probe);
  return start_with(record, fmt::format("{}", fmt::join(ranking, " ")));
}

std::optional<Decision> next_decision(const PointRecord& record) {
  if (!record.complete()) return std::nullopt;
  if (const std::int64_t runs = runs_for_precision(record); runs != record.point().replicas) {
    return Decision{record.settings().method, runs, record.alternatives(), present_stream(record)};
  }
  if (record.alternatives().empty()) return std::nullopt;
  // If the user's limit on replicas is all that keeps it from a mean, another method is no better.
  const Estimate found = estimate(record);
  if (!std::isnan(found.mean) || (found.awaits_runs && record.finished() < kFewestRuns)) {
    return std::nullopt;
  }
  return start_with(record, record.alternatives());
}

void add_runs_for_precision(PointRecord& record) {
  Point point = record.point();
  point.replicas = runs_for_precision(record);
  record.set_point(point);
}

void reopen_stopped_runs(PointRecord& record, const Point& point) {
  const RunSettings before = record.settings();
  record.set_point(point);
  if (point.settings == before) return;
  const Method& method = method_of(point.settings);
  record.for_each_finished([&](std::int64_t replica, const Summary& run) {
    if (method.must_go_on(run, before, point.settings)) record.reopen(replica);
  });
  move_to_present_stream(record);
}

void change_point(PointRecord& record, const Point& point) {
  const bool records_more =
      std::ranges::any_of(method_of(point.settings).recordings(), [&](const Recording& recording) {
        return recording.wanted(point) > recording.wanted(record.point());
      });
  reopen_stopped_runs(record, point);
  if (records_more) reopen_missing({&record, 1});
}

std::int64_t count_missing(std::span<const PointRecord> records) {
  std::int64_t count = 0;
  for (const PointRecord& record : records) {
    if (!record.point().dropped) count += std::ssize(runs_with_missing_parts(record));
  }
  return count;
}

void reopen_missing(std::span<PointRecord> records) {
  for (PointRecord& record : records) {
    if (record.point().dropped) continue;
    for (const std::int64_t replica : runs_with_missing_parts(record)) record.reopen(replica);
  }
}

}  // namespace pottsnuc
