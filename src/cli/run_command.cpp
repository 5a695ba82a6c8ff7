#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "campaign/extend.hpp"
#include "campaign/input_error.hpp"
#include "campaign/missing.hpp"
#include "cli/advice_text.hpp"
#include "cli/commands.hpp"
#include "cli/job.hpp"
#include "cli/log.hpp"
#include "cli/summary.hpp"
#include "cli/text.hpp"

namespace pottsnuc {
namespace {

/// Brings the stored campaign, or else a new one, in line with the plan; true if that changed it.
bool adopt_plan(std::optional<Campaign>& campaign, const Plan& plan, const Path& file) {
  // A drawn seed has 63 bits, so that TOML and signed integers can hold it.
  if (!campaign) campaign.emplace().seed = plan.seed.value_or(Seed{random_bits() >> 1U});
  try {
    return extend(*campaign, plan);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file.string(), error.what()));
  }
}

ExitStatus list_points(const Plan& plan, const Path& output, const World& world) {
  std::optional<Campaign> campaign;
  if (!output.empty()) {
    require_writable_folder(follow_links(output));
    if (is_there(output)) campaign = read_campaign(output);
  }
  adopt_plan(campaign, plan, output);
  require_memory(*campaign, world.memory());
  print_result(points_table(*campaign) +
               fmt::format("{}, {}, {} finished\n", counted(std::ssize(campaign->points), "point"),
                           counted(campaign->replicas(), "run"), campaign->finished()));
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
  if (!command.resume) plan = read_plan(command.campaign_file, command.options);
  if (plan && command.dry_run) return list_points(*plan, command.output, context.world);
  if (command.output.empty()) throw InputError("run needs a file for its results. Add -o FILE.h5.");

  Store store(command.output, log_warning);
  std::optional<Campaign> campaign = store.load();
  if (!plan && !campaign) {
    throw InputError(fmt::format("there is no {} to resume. Start it with 'pottsnuc run'.",
                                 command.output.string()));
  }
  const bool changed =
      plan ? adopt_plan(campaign, *plan, command.output) : amend(*campaign, command.amendment);
  require_memory(*campaign, context.world.memory());
  reopen_missing(*campaign);

  JobResult result;
  if (changed || !campaign->complete() || store.has_journal()) {
    try {
      result = run_job(command, context, *campaign, store);
    } catch (const InputError&) {
      throw;
    } catch (const std::runtime_error& error) {
      throw std::runtime_error(fmt::format(
          "{}. Results stored so far are intact: once that is mended, run the same command again.",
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
