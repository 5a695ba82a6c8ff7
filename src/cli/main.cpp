#include <fmt/format.h>

#include "campaign/input_error.hpp"
#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/signals.hpp"
#include "cli/text.hpp"
#include "parallel/crew.hpp"
#include "parallel/launcher.hpp"

namespace pottsnuc {
namespace {

ExitStatus execute(const PrintCommand& command, const Context& /*context*/) {
  print_result(command.text);
  return ExitStatus::done;
}

/// Under another MPI's launcher each process believes that it is alone, and all would do the same
/// work. The first says so; the others end quietly, lest the launcher kill it before it has.
bool is_stray_process(const World& world) {
  const auto launcher = find_launcher();
  if (!launcher || launcher->processes <= world.size()) return false;
  if (launcher->rank != 0) return true;
  throw InputError(fmt::format(
      "the launcher started {} processes ({}), but MPI sees {}: it belongs to another MPI than the "
      "one pottsnuc was built with. Use that MPI's mpirun, or srun with the right --mpi.",
      launcher->processes, launcher->variable, world.size()));
}

ExitStatus lead(const Context& context) {
  try {
    if (is_stray_process(context.world)) return ExitStatus::done;
    const Command command = parse_command_line(context.invocation.words.subspan(1));
    if (!std::holds_alternative<RunCommand>(command)) restore_default_signals();
    return std::visit([&](const auto& chosen) { return execute(chosen, context); }, command);
  } catch (const InputError& error) {
    log_error(error.what());
    return ExitStatus::bad_input;
  } catch (const std::bad_alloc&) {
    log_error("the master is out of memory. Ask for more; results stored so far are intact.");
  } catch (const std::exception& error) {
    log_error(error.what());
  }
  return ExitStatus::failure;
}

}  // namespace
}  // namespace pottsnuc

int main(int argc, char** argv) {
  using namespace pottsnuc;
  reserve_standard_streams();
  const auto began = Clock::now();
  const std::atomic<bool>& stop = catch_stop_signals();
  World world;
  // Only the master reads input and speaks, and its status is the job's.
  if (world.rank() != 0) {
    serve(world, stop);
    return 0;
  }
  const ExitStatus status =
      lead({world, stop, {{argv, static_cast<std::size_t>(argc)}, world.size(), began}});
  dismiss(world);
  return static_cast<int>(status);
}
