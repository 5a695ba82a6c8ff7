#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "campaign/requests.hpp"
#include "campaign/wanted_runs.hpp"
#include "cli/advice_text.hpp"
#include "cli/commands.hpp"
#include "cli/forecast.hpp"
#include "cli/job.hpp"
#include "cli/log.hpp"
#include "cli/summary.hpp"
#include "cli/text.hpp"
#include "points/input_error.hpp"

namespace pottsnuc {
namespace {

/// Brings the stored campaign, or else a new one, in line with the plan or, without one, with what
/// `resume` asks for; true if that changed it.
bool apply_command(std::optional<Campaign>& campaign, const std::optional<Plan>& plan,
                   const RunCommand& command) {
  if (!plan && !campaign) {
    throw InputError(fmt::format("there is no {} to resume. Start it with 'pottsnuc run'.",
                                 command.output.string()));
  }
  if (!plan) return amend(*campaign, command.amendment);
  // A drawn seed has 53 bits, so that it survives tools that read every number as a double.
  if (!campaign) campaign.emplace().seed = plan->seed.value_or(Seed{random_bits() >> 11U});
  try {
    return extend(*campaign, *plan);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}{}", command.output.string(), error.what(),
                                 campaign->points.empty()
                                     ? ""
                                     : "\nTo continue the campaign as it is stored, use:\n  " +
                                           resume_text(command.output)));
  }
}

std::vector<std::size_t> points_with_unread_recordings(const std::optional<Campaign>& campaign) {
  std::vector<std::size_t> points;
  for (std::size_t point = 0; campaign && point < campaign->points.size(); ++point) {
    if (!campaign->points[point].left_in_file().empty()) points.push_back(point);
  }
  return points;
}

/// --dry-run and --forecast, which write nothing.
ExitStatus look_ahead(const std::optional<Plan>& plan, const RunCommand& command,
                      const Context& context) {
  std::optional<Campaign> campaign;
  if (!command.output.empty()) {
    if (command.dry_run) require_writable_folder(follow_links(command.output));
    if (is_there(command.output)) {
      campaign = read_campaign(command.output, notify_nobody, ReadRecordings::none);
    }
  }
  apply_command(campaign, plan, command);
  log_cautions(*campaign);
  if (command.dry_run) {
    require_memory(*campaign, context.world.memory());
    print_result(settings_table(*campaign) +
                 fmt::format("{}, {}, {} finished\n",
                             counted(std::ssize(campaign->points), "point"),
                             counted(campaign->replicas(), "run"), campaign->finished()));
  }
  constexpr double kForecastSeconds = 20;
  if (command.forecast) {
    print_result(
        forecast_text(*campaign, command.time_limit.value_or(kForecastSeconds), context.stop));
  }
  return ExitStatus::done;
}

/// A launcher forwards the two streams apart, in blocks of 4 KiB. A message that followed a longer
/// table at once would land inside one of its rows.
void print_before_messages(std::string_view table) {
  print_result(table);
  if (table.size() > 4000) std::this_thread::sleep_for(std::chrono::milliseconds(50));
}

}  // namespace

ExitStatus execute(const RunCommand& command, const Context& context) {
  std::optional<Plan> plan;
  if (!command.resume) {
    plan = read_plan(command.toml_file, command.options);
    std::ranges::for_each(plan->notes, log_info);
    std::ranges::for_each(plan->warnings, log_warning);
  }
  if (command.dry_run || command.forecast) return look_ahead(plan, command, context);
  if (command.output.empty()) throw InputError("run needs a file for its results. Add -o FILE.h5.");

  Store store(command.output, log_warning);
  std::optional<Campaign> campaign = store.load();
  const std::vector<std::size_t> unread = points_with_unread_recordings(campaign);
  const bool changed = apply_command(campaign, plan, command);
  if (points_with_unread_recordings(campaign) != unread) {
    // Removing a point has renumbered later ones, and unread arrays are copied by their numbers.
    campaign = store.load(ReadRecordings::all);
    apply_command(campaign, plan, command);
  }
  require_memory(*campaign, context.world.memory());
  reopen_missing(campaign->points);

  JobResult result;
  if (changed || !campaign->complete() || store.has_journal()) {
    log_cautions(*campaign);
    try {
      result = run_job(command, context, *campaign, store);
    } catch (const InputError&) {
      throw;
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format(
          "{}. Results stored so far are intact: once that is fixed, run the same command again.",
          error.what()));
    }
  }
  print_before_messages(results_table(*campaign));
  log_advice(*campaign, resume_text(command.output));
  if (result.ending == Ending::failure) {
    throw std::runtime_error(
        fmt::format("{}\nAll other work is saved in {}.", result.failure, command.output.string()));
  }
  if (campaign->complete()) log_info(fmt::format("{} is complete", command.output.string()));
  return ExitStatus::done;
}

}  // namespace pottsnuc
