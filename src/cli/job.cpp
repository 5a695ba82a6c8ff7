#include "cli/job.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/log.hpp"
#include "cli/progress.hpp"
#include "cli/slurm.hpp"
#include "cli/text.hpp"

namespace pottsnuc {
namespace {

/// The time until the job should have stopped. It leaves a margin before the limit for a sweep in
/// progress, for the checkpoints and for the launcher.
double seconds_to_work(const RunCommand& command, const Invocation& invocation) {
  const auto with_margin = [](double seconds) { return seconds - std::min(0.1 * seconds, 60.0); };
  double seconds = std::numeric_limits<double>::infinity();
  if (const auto left = slurm_seconds_left()) {
    log_info(fmt::format("SLURM gives this job {} more", duration_text(*left)));
    seconds = with_margin(*left);
  }
  if (!command.time_limit) return seconds;
  return std::min(
      seconds, with_margin(*command.time_limit) - seconds_between(invocation.began, Clock::now()));
}

std::string resume_command(const RunCommand& command, const Invocation& invocation) {
  return fmt::format("{}{} resume {}",
                     invocation.ranks > 1 ? fmt::format("mpirun -np {} ", invocation.ranks) : "",
                     shell_word(invocation.words.front()), shell_word(command.output.string()));
}

std::string_view outcome_name(Ending ending) {
  constexpr std::array<std::string_view, 4> kOutcomes{"complete", "signal", "time limit",
                                                      "failure"};
  return kOutcomes.at(static_cast<std::size_t>(ending));
}

}  // namespace

JobResult run_job(const RunCommand& command, const Context& context, Campaign& campaign,
                  Store& store) {
  const int ranks = context.invocation.ranks;
  const int workers = command.free_master ? std::max(1, ranks - 1) : ranks;
  JobRecord record(campaign, context.invocation);
  store.publish(campaign);
  log_info(fmt::format("{}: {}, {} of {} to do, seed {}, {}", command.output.string(),
                       counted(std::ssize(campaign.points), "point"),
                       campaign.replicas() - campaign.finished(),
                       counted(campaign.replicas(), "run"),
                       static_cast<std::uint64_t>(campaign.seed), counted(workers, "worker")));
  warn_of_idle_cores(ranks);

  const JobSettings settings{.checkpoint_seconds = command.checkpoint_seconds,
                             .seconds_left = seconds_to_work(command, context.invocation),
                             .free_master = workers < ranks};
  Progress progress(campaign, command.output, workers, command.progress_seconds);
  const auto tick = [&] {
    record.update();
    progress.show();
  };
  JobResult result =
      run_master(context.world, campaign, store, settings, context.stop, {tick, log_warning});
  progress.show_end();
  if (result.ending == Ending::signal || result.ending == Ending::time_limit) {
    // This is printed first, because a launcher that is exiting may kill the job while it
    // publishes.
    log_info(fmt::format("stopping on a {}, with all work saved. Continue with:\n  {}",
                         outcome_name(result.ending), resume_command(command, context.invocation)));
  }
  record.update(outcome_name(result.ending));
  store.publish(campaign);
  return result;
}

}  // namespace pottsnuc
