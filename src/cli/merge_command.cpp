#include <fmt/format.h>

#include "campaign/merge.hpp"
#include "cli/advice_text.hpp"
#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/summary.hpp"
#include "cli/text.hpp"
#include "points/input_error.hpp"
#include "store/store.hpp"

namespace pottsnuc {

ExitStatus execute(const MergeCommand& command, const Context& context) {
  Store store(command.output, log_warning);
  if (is_there(command.output) || store.load()) {
    throw InputError(fmt::format("{} exists, and merge overwrites nothing. Name a new file.",
                                 command.output.string()));
  }
  std::vector<Campaign> inputs;
  std::int64_t runs_read = 0;
  for (const Path& path : command.inputs) {
    runs_read += inputs.emplace_back(read_campaign(path, log_warning)).finished();
  }
  const bool overlap = inputs.size() > 1 && share_runs(inputs);
  Campaign merged = merge(std::move(inputs));
  JobRecord(merged, context.invocation).update("merge");
  store.publish(merged);
  for (const Path& path : command.inputs) {
    name_additions_left_behind(path, command.output, log_warning);
  }

  print_result(results_table(merged));
  log_info(fmt::format("{}: {} from the {} in {}", command.output.string(),
                       counted(merged.finished(), "finished run"), runs_read,
                       counted(std::ssize(command.inputs), "file")));
  log_cautions(merged);
  if (overlap) {
    log_warning(
        "some inputs have the same seed and point. Each of their replicas counts only once. "
        "For independent runs give each part its own --seed.");
  }
  if (!merged.complete()) {
    log_warning(fmt::format("{} still to do. Continue with: {}",
                            counted(merged.replicas() - merged.finished(), "run"),
                            resume_text(command.output)));
  }
  return ExitStatus::done;
}

}  // namespace pottsnuc
