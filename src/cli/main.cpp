#include <fmt/format.h>

#include <cstdlib>
#include <exception>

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

double patience_from_environment() {
  const char* const text = std::getenv("POTTSNUC_SILENCE_SECONDS");
  if (text == nullptr || *text == '\0') return 0;
  char* end = nullptr;
  const double seconds = std::strtod(text, &end);
  if (*end == '\0' && seconds >= 0.1 && seconds <= 1e6) return seconds;
  throw InputError(fmt::format(
      "POTTSNUC_SILENCE_SECONDS is '{}'. Give a number of seconds from 0.1 to 1e6, such as 30.",
      text));
}

/// What the user asked for. Every rank reads it, but only the master reports a mistake.
struct Request {
  explicit Request(std::span<char* const> arguments) {
    // A mistake may show on one node only, and MPI must start on all or none.
    const std::string_view name = arguments.empty() ? "" : arguments.front();
    is_job = name == "run" || name == "resume";
    try {
      command = parse_command_line(arguments);
      if (const auto* const run = std::get_if<RunCommand>(&command)) {
        is_job = true;
        world.time_limit = run->time_limit.value_or(world.time_limit);
        world.patience = patience_from_environment();
      }
    } catch (const std::exception&) {
      mistake = std::current_exception();
    }
  }

  bool is_job = false;
  Command command;
  WorldSettings world;
  std::exception_ptr mistake;
};

/// Under another MPI's launcher each process believes that it is alone, and all would do the same
/// work.
void require_own_launcher(const Launcher& launcher, const World& world) {
  if (launcher.processes.value_or(0) <= world.size()) return;
  const char* const remedy =
      launcher.variable.starts_with("SLURM")
          ? "srun offers nothing that this MPI can use. Add --mpi=pmix or --mpi=pmi2, or use mpirun"
          : "it belongs to another MPI than the one pottsnuc was built with. Use that MPI's "
            "mpirun, or srun with the right --mpi";
  throw InputError(fmt::format("the launcher started {} processes ({}), but MPI sees {}: {}.",
                               *launcher.processes, launcher.variable, world.size(), remedy));
}

ExitStatus lead(const Request& request, const std::optional<Launcher>& launcher,
                const Context& context) {
  try {
    if (request.mistake) std::rethrow_exception(request.mistake);
    if (request.world.start_mpi) require_own_launcher(*launcher, context.world);
    return std::visit([&](const auto& chosen) { return execute(chosen, context); },
                      request.command);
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

int run_program(std::span<char* const> words) {
  const auto began = Clock::now();
  const auto launcher = find_launcher();
  Request request(words.subspan(1));
  request.world.start_mpi = request.is_job && launcher;
  // Said beforehand, since Open MPI ends the process if it cannot start.
  if (request.world.start_mpi && launcher->rank == 0 && is_srun_without_mpi(*launcher)) {
    log_info(
        "srun offers no PMIx here. If MPI fails to start, use 'srun --mpi=pmix' or mpirun; "
        "'srun --mpi=list' shows the choices.");
  }

  static const std::atomic<bool> never{false};
  if (request.is_job) hold_stop_signals();
  World world(request.world);
  const std::atomic<bool>& stop = request.is_job ? catch_stop_signals() : never;

  // Only the master reads input and speaks, and its status is the job's. Copies that MPI does not
  // join to it end quietly, lest the launcher kill it before it has spoken.
  int status = 0;
  if (world.rank() != 0) {
    serve(world, stop);
  } else if (world.size() > 1 || !launcher || launcher->rank == 0) {
    status = static_cast<int>(lead(request, launcher, {world, stop, {words, world.size(), began}}));
    if (const auto silent = world.dismiss(); !silent.empty()) {
      log_warning(
          fmt::format("no answer from {}, so the job ends by force. That loses nothing, nor does "
                      "killing a launcher that goes on waiting.",
                      world.name_of(silent)));
      world.end_by_force(status);
    }
  } else if (request.is_job && !launcher->processes && launcher->rank == 1) {
    // Such a launcher does not tell the first copy that there are more.
    log_warning(fmt::format(
        "the launcher ({}) belongs to another MPI than the one pottsnuc was built with, so only "
        "its first process works. Use that MPI's mpirun.",
        launcher->variable));
  }
  world.leave(status);
  return status;
}

}  // namespace
}  // namespace pottsnuc

int main(int argc, char** argv) {
  pottsnuc::reserve_standard_streams();
  pottsnuc::survive_file_size_limit();
  return pottsnuc::run_program({argv, static_cast<std::size_t>(argc)});
}
