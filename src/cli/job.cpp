#include "cli/job.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/log.hpp"
#include "cli/progress.hpp"
#include "cli/slurm.hpp"
#include "cli/text.hpp"
#include "points/input_error.hpp"

namespace pottsnuc {
namespace {

/// The earlier of --time-limit and SLURM's limit.
class TimeLimit {
 public:
  TimeLimit(const RunCommand& command, const Invocation& invocation) : began_(invocation.began) {
    if (command.time_limit) shorten_to(0, *command.time_limit);
    if (const auto left = slurm_seconds_left()) {
      log_info(fmt::format("SLURM gives this job {} more", duration_text(*left)));
      shorten_to(elapsed(), *left);
    }
  }

  [[nodiscard]] WriteDeadline deadline() const { return WriteDeadline(end_ - elapsed()); }
  /// This leaves a margin for a sweep in progress, for the checkpoints and for the launcher.
  [[nodiscard]] double seconds_to_work() const { return end_of_work_ - elapsed(); }

 private:
  [[nodiscard]] double elapsed() const { return seconds_between(began_, Clock::now()); }

  void shorten_to(double start, double seconds) {
    end_ = std::min(end_, start + seconds);
    end_of_work_ = std::min(end_of_work_, start + seconds - std::min(0.1 * seconds, 60.0));
  }

  Clock::time_point began_;
  double end_ = std::numeric_limits<double>::infinity();
  double end_of_work_ = std::numeric_limits<double>::infinity();
};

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
  const TimeLimit limit(command, context.invocation);
  try {
    store.publish(campaign, limit.deadline());
  } catch (const DeadlinePassed&) {
    throw InputError(fmt::format(
        "the time limit is too short to write {} with all the arrays of its runs, so the file is "
        "left as it is. Give the job more time.",
        command.output.string()));
  }
  log_info(fmt::format("{}: {}, {} of {} to do, seed {}, {}", command.output.string(),
                       counted(std::ssize(campaign.points), "point"),
                       campaign.replicas() - campaign.finished(),
                       counted(campaign.replicas(), "run"),
                       static_cast<std::uint64_t>(campaign.seed), counted(workers, "worker")));
  warn_of_idle_cores(ranks);

  const JobSettings settings{.checkpoint_seconds = command.checkpoint_seconds,
                             .seconds_left = limit.seconds_to_work(),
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
    // This is printed first, because a launcher that is exiting may kill the job while it writes
    // the HDF5 file.
    log_info(fmt::format("stopping on a {}, with all work saved. Continue with:\n  {}",
                         outcome_name(result.ending), resume_command(command, context.invocation)));
  }
  record.update(outcome_name(result.ending));
  try {
    store.publish(campaign, limit.deadline());
  } catch (const DeadlinePassed&) {
    log_warning(fmt::format(
        "the time limit passed while {0} was being written. This job's results are safe in "
        "{0}.journal, but h5py and the analysis package see them only after:\n  {1}",
        command.output.string(), resume_command(command, context.invocation)));
  }
  return result;
}

}  // namespace pottsnuc
