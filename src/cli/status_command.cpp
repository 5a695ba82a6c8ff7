#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "campaign/merge.hpp"
#include "cli/advice_text.hpp"
#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/log.hpp"
#include "cli/summary.hpp"
#include "cli/text.hpp"
#include "store/rows.hpp"
#include "store/store.hpp"

namespace pottsnuc {
namespace {

/// One of the files, as it was before they were taken together.
struct Part {
  Path file;
  bool running = false;
  std::int64_t finished = 0;
  std::int64_t replicas = 0;
  Seed seed{};

  [[nodiscard]] bool complete() const { return finished == replicas; }
};

bool all_complete(const std::vector<Part>& parts) {
  return std::ranges::all_of(parts, &Part::complete);
}

/// The start of a command that changes the points as the table numbers them.
std::string resume_for_all(const std::vector<Part>& parts) {
  if (parts.size() == 1) return resume_text(parts[0].file);
  std::string command = "pottsnuc merge";
  for (const Part& part : parts) command += ' ' + shell_word(part.file.string());
  std::string merged = "merged.h5";
  for (int copy = 2; std::filesystem::exists(merged); ++copy) {
    merged = fmt::format("merged-{}.h5", copy);
  }
  return fmt::format("{} -o {} && {}", command, merged, resume_text(merged));
}

/// The sweeps that no crash can take back.
std::int64_t stored_sweeps(const PointRecord& record) {
  std::int64_t sweeps = 0;
  record.for_each_finished([&](std::int64_t, const Summary& run) { sweeps += run.sweeps; });
  for (const auto& entry : record.unfinished()) sweeps += entry.second.saved_sweeps;
  return sweeps;
}

std::string point_json(PointRow row, const PointRecord& record, std::string_view resume) {
  const Estimate found = estimate(record);
  std::vector<std::string> advice;
  const auto point = static_cast<std::size_t>(row.point);
  for (const Advice& piece : advice_on(record)) {
    advice.push_back(JsonObject::quote(advice_text(piece, std::span(&point, 1), resume)));
  }
  JsonObject object;
  row.columns([&](std::string_view name, const auto& value, auto...) { object.add(name, value); });
  return object.add("complete", record.complete())
      .add("unfinished", record.unfinished().size())
      .add("longest_run", record.longest_run())
      .add("core_seconds", record.seconds())
      .add("core_seconds_left", seconds_left(record))
      .add_json("estimate", JsonObject()
                                .add("provisional", !is_final(record))
                                .add("mean", found.mean)
                                .add("stderr", found.error)
                                .add("dispersion", found.dispersion)
                                .add("lower_bound", found.lower_bound)
                                .text())
      .add_json("advice", fmt::format("[{}]", fmt::join(advice, ", ")))
      .text();
}

std::string status_json(const Campaign& campaign, const std::vector<Part>& parts) {
  std::vector<std::string> points;
  const std::string resume = resume_for_all(parts);
  std::int64_t sweeps = 0;
  for (const PointRow& row : point_rows(campaign)) {
    const PointRecord& record = campaign.points[points.size()];
    points.push_back(point_json(row, record, resume));
    sweeps += stored_sweeps(record);
  }
  const WorkLeft left = work_left(campaign);
  return JsonObject()
             .add("complete", all_complete(parts))
             .add("running", std::ranges::any_of(parts, &Part::running))
             .add("seed", static_cast<std::uint64_t>(campaign.seed))
             .add("replicas", campaign.replicas())
             .add("finished", campaign.finished())
             .add("sweeps", sweeps)
             .add("core_seconds_left", left.unknown_points > 0 ? kUnknown : left.core_seconds)
             .add_json("last_job", campaign.jobs.empty() ? "null" : campaign.jobs.back())
             .add_json("points", fmt::format("[\n{}\n]", fmt::join(points, ",\n")))
             .text() +
         '\n';
}

std::string state_line(const Part& part) {
  const char* job = part.running ? "incomplete, a job is running" : "incomplete, no job is running";
  return fmt::format("{}: {}; {} of {} finished; seed {}\n", part.file.string(),
                     part.complete() ? "complete" : job, part.finished,
                     counted(part.replicas, "run"), static_cast<std::uint64_t>(part.seed));
}

std::string work_line(const Campaign& campaign) {
  const WorkLeft left = work_left(campaign);
  std::vector<std::string> items;
  if (left.core_seconds > 0) items.push_back(duration_text(left.core_seconds) + " on one core");
  if (left.unknown_points > 0) {
    items.push_back(counted(left.unknown_points, "point") + " with no finished run to judge by");
  }
  return items.empty() ? "" : fmt::format("Work left: {}\n", fmt::join(items, ", and "));
}

std::string status_text(const Campaign& campaign, const std::vector<Part>& parts) {
  std::string states;
  std::string commands;
  for (const Part& part : parts) {
    states += state_line(part);
    if (!part.complete() && !part.running) {
      commands += fmt::format("Continue with: {}\n", resume_text(part.file));
    }
  }
  return states + results_table(campaign) + (all_complete(parts) ? "" : work_line(campaign)) +
         commands;
}

}  // namespace

ExitStatus execute(const StatusCommand& command, const Context& /*context*/) {
  std::vector<Part> parts;
  std::vector<Campaign> inputs;
  for (const Path& file : command.files) {
    const Campaign& input = inputs.emplace_back(read_campaign(file, log_warning));
    parts.push_back(
        {file, OutputLock::is_held(file), input.finished(), input.replicas(), input.seed});
  }
  const Campaign campaign = inputs.size() == 1 ? std::move(inputs[0]) : merge(std::move(inputs));
  if (command.json) {
    print_result(status_json(campaign, parts));
  } else {
    print_result(status_text(campaign, parts));
    log_advice(campaign, resume_for_all(parts));
  }
  return all_complete(parts) ? ExitStatus::done : ExitStatus::incomplete;
}

}  // namespace pottsnuc
