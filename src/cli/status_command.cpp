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
#include "store/estimates_table.hpp"
#include "store/points_table.hpp"
#include "store/store.hpp"

namespace pottsnuc {
namespace {

/// One input file, before the files are merged.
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

/// The start of a resume command in which the points have the numbers that the table shows. Several
/// files must be merged first for that.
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

/// The sweeps in finished runs and in checkpoints, which a crash cannot lose.
std::int64_t stored_sweeps(const PointRecord& record) {
  std::int64_t sweeps = 0;
  record.for_each_finished([&](std::int64_t, const Summary& run) { sweeps += run.sweeps; });
  for (const auto& entry : record.unfinished()) sweeps += entry.second.saved_sweeps;
  return sweeps;
}

Json row_json(const CellTable& table, std::size_t point) {
  Json object;
  for (const Cell& cell : table.row(point)) {
    Json& item = object[cell.column];
    std::visit(Overloaded{[](const Grid&) {}, [&](const auto& value) { item = value; }},
               cell.value);
  }
  return object;
}

/// Adds what neither /points nor /estimates has.
void add_progress(const PointRecord& record, Json& object) {
  object["complete"] = record.complete();
  object["unfinished"] = record.unfinished().size();
  object["longest_run"] = record.longest_run();
  object["core_seconds"] = record.seconds();
  object["core_seconds_left"] = seconds_left(record);
}

/// Null if there was no job, or if a user has replaced its record with something that is not JSON.
Json last_job_json(const Campaign& campaign) {
  if (campaign.jobs.empty() || !Json::accept(campaign.jobs.back())) return nullptr;
  return Json::parse(campaign.jobs.back());
}

/// The totals are on the first line, and each point is on a line of its own.
std::string status_json(const Campaign& campaign, const std::vector<Part>& parts) {
  const std::string resume = resume_for_all(parts);
  std::vector<std::string> points;
  std::int64_t sweeps = 0;
  const std::vector<Estimate> estimates = estimates_of(campaign);
  const CellTable settings = points_table(campaign, estimates);
  const CellTable results = estimates_table(campaign, estimates);
  for (std::size_t point = 0; point < estimates.size(); ++point) {
    const PointRecord& record = campaign.points[point];
    Json object = row_json(settings, point);
    add_progress(record, object);
    object["estimate"] = row_json(results, point);
    object["estimate"]["provisional"] = !is_final(record);
    object["advice"] = Json::array();
    for (const Advice& advice : advice_on(record, estimates[point])) {
      if (advice.is_minor) continue;
      object["advice"].push_back(advice_text(advice, std::span(&point, 1), resume));
    }
    points.push_back(json_line(object));
    sweeps += stored_sweeps(record);
  }
  const WorkLeft left = work_left(campaign);
  std::string totals =
      json_line({{"complete", all_complete(parts)},
                 {"running", std::ranges::any_of(parts, &Part::running)},
                 {"seed", static_cast<std::uint64_t>(campaign.seed)},
                 {"replicas", campaign.replicas()},
                 {"finished", campaign.finished()},
                 {"sweeps", sweeps},
                 {"core_seconds_left", left.unknown_points > 0 ? kUnknown : left.core_seconds},
                 {"last_job", last_job_json(campaign)}});
  totals.pop_back();  // the closing brace follows the points
  return fmt::format("{},\"points\":[\n{}\n]}}\n", totals, fmt::join(points, ",\n"));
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
    items.push_back(counted(left.unknown_points, "point") + " whose time left is unknown");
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
    const Campaign& input =
        inputs.emplace_back(read_campaign(file, log_warning, ReadRecordings::none));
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
