// Warnings about direct runs that do not end, or that censoring keeps from their precision.

#include <fmt/format.h>

#include <algorithm>

#include "methods/direct/method_parts.hpp"

namespace pottsnuc::direct {
namespace {

bool has_decay(const PointRecord& record) {
  return record.finished() > record.censored() ||
         std::ranges::any_of(record.unfinished(),
                             [](const auto& entry) { return entry.second.time != kNever; });
}

/// Empty unless a run has gone so far that it may never end.
std::string endless_run_problem(const PointRecord& record) {
  constexpr std::int64_t kManySweeps = 100'000;
  constexpr double kManySeconds = 3600;  // a large lattice would take days to make those sweeps
  if (DirectSettings::of(record.settings()).until == Until::max_sweeps) return "";
  std::int64_t longest_unfinished = 0;
  for (const auto& entry : record.unfinished()) {
    longest_unfinished = std::max(longest_unfinished, entry.second.sweeps);
  }
  const Parameters& model = record.settings().model;
  if (model.waveform == Waveform::ramp && longest_unfinished < model.period) return "";
  const auto begun = static_cast<double>(record.unfinished().size());
  if (longest_unfinished < kManySweeps &&
      record.seconds() - record.finished_seconds() < kManySeconds * (begun + 1)) {
    return "";
  }

  if (record.finished() == 0) {
    return has_decay(record)
               ? "no run has relaxed, so the runs may never finish. Several stable states can "
                 "share a lattice for very long: limit the runs with --max-sweeps, or drop the "
                 "point."
               : "no run has decayed, so the runs may never finish. Times grow steeply as the "
                 "field weakens: change the method, limit the runs, or drop the point.";
  }
  // By chance alone, a waiting time is hardly ever this much longer than all of the others.
  const double factor = record.finished() >= 5 ? 30 : 1000;
  std::int64_t longest_finished = 0;
  record.for_each_finished([&](std::int64_t, const Summary& run) {
    if (!run.censored) longest_finished = std::max(longest_finished, run.sweeps);
  });
  if (longest_finished == 0 ||
      static_cast<double>(longest_unfinished) < factor * static_cast<double>(longest_finished)) {
    return "";
  }
  return "a run has lasted far longer than those that have finished, and may never finish. Walls "
         "between domains can freeze: limit the runs with --max-sweeps, or drop the point.";
}

}  // namespace

bool another_method_may_serve(const Point& point) {
  const DirectSettings options = DirectSettings::of(point.settings);
  return point.chooser.empty() && point.settings.has_metastable_phase() &&
         options.until == Until::nucleation && options.traces == 0 && options.snapshots == 0;
}

std::vector<std::string> remedies(const PointRecord& record) {
  const Point& point = record.point();
  std::vector<std::string> changes;
  if (!has_decay(record) && another_method_may_serve(point)) {
    // If the choice is direct runs again, they must not stop at the same limit.
    changes.push_back(
        fmt::format("--method fastest{}{}", point.precision > 0 ? "" : " --precision 10%",
                    DirectSettings::of(point.settings).max_sweeps > 0 ? " --max-sweeps none" : ""));
  }
  changes.push_back(fmt::format(
      "--max-sweeps {}", round_count(3 * static_cast<double>(record.longest_run()), kMaxSweeps)));
  return changes;
}

std::vector<Advice> advice(const PointRecord& record) {
  if (const std::string problem = endless_run_problem(record); !problem.empty()) {
    Advice endless{problem, remedies(record), true};
    endless.changes.emplace_back(kDrop);
    return {endless};
  }
  const Point& point = record.point();
  if (record.censored() == 0 || point.precision == 0 || !record.complete() ||
      record.finished() >= most_replicas(point) ||
      !(estimate(record, point.replicas).relative_error() > point.precision)) {
    return {};
  }
  return {
      {"so many runs reached max_sweeps that adding runs would not give the precision. A higher "
       "--max-sweeps continues the censored runs.",
       remedies(record)}};
}

}  // namespace pottsnuc::direct
