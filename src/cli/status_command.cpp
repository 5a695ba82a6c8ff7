#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/advice.hpp"
#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/log.hpp"
#include "cli/summary.hpp"
#include "cli/text.hpp"
#include "store/rows.hpp"
#include "store/store.hpp"

namespace pottsnuc {
namespace {

/// The sweeps that no crash can take back.
std::int64_t stored_sweeps(const PointRecord& record) {
  std::int64_t sweeps = 0;
  record.for_each_finished([&](std::int64_t, const Summary& run) { sweeps += run.sweeps; });
  for (const auto& entry : record.unfinished()) sweeps += entry.second.saved_sweeps;
  return sweeps;
}

std::string point_json(PointRow row, const PointRecord& record) {
  const Estimate found = estimate(record);
  std::vector<std::string> advice;
  for (const std::string_view text : advice_on(record)) advice.push_back(JsonObject::quote(text));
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
                                .text())
      .add_json("advice", fmt::format("[{}]", fmt::join(advice, ", ")))
      .text();
}

std::string status_json(const Campaign& campaign, bool running) {
  std::vector<std::string> points;
  std::int64_t sweeps = 0;
  for (const PointRow& row : point_rows(campaign)) {
    const PointRecord& record = campaign.points[points.size()];
    points.push_back(point_json(row, record));
    sweeps += stored_sweeps(record);
  }
  const WorkLeft left = work_left(campaign);
  return JsonObject()
             .add("complete", campaign.complete())
             .add("running", running)
             .add("seed", static_cast<std::uint64_t>(campaign.seed))
             .add("replicas", campaign.replicas())
             .add("finished", campaign.finished())
             .add("sweeps", sweeps)
             .add("core_seconds_left", left.unknown_points > 0 ? kUnknown : left.core_seconds)
             .add_json("points", fmt::format("[\n{}\n]", fmt::join(points, ",\n")))
             .text() +
         '\n';
}

std::string status_text(const Campaign& campaign, const Path& file, bool running) {
  std::string state = "complete";
  std::string outlook;
  if (!campaign.complete()) {
    state = running ? "incomplete, a job is running" : "incomplete, no job is running";
    const WorkLeft left = work_left(campaign);
    std::vector<std::string> parts;
    if (left.core_seconds > 0) parts.push_back(duration_text(left.core_seconds) + " on one core");
    if (left.unknown_points > 0) {
      parts.push_back(counted(left.unknown_points, "point") + " with no finished run to judge by");
    }
    outlook = fmt::format("Work left: {}\n", fmt::join(parts, ", and "));
    if (!running)
      outlook += fmt::format("Continue with: pottsnuc resume {}\n", shell_word(file.string()));
  }
  return fmt::format("{}: {}; {} of {} finished; seed {}\n{}{}", file.string(), state,
                     campaign.finished(), counted(campaign.replicas(), "run"),
                     static_cast<std::uint64_t>(campaign.seed), results_table(campaign), outlook);
}

}  // namespace

ExitStatus execute(const StatusCommand& command, const Context& /*context*/) {
  const Campaign campaign = read_campaign(command.file, log_warning);
  const bool running = OutputLock::is_held(command.file);
  if (command.json) {
    print_result(status_json(campaign, running));
  } else {
    print_result(status_text(campaign, command.file, running));
    log_advice(campaign);
  }
  return campaign.complete() ? ExitStatus::done : ExitStatus::incomplete;
}

}  // namespace pottsnuc
