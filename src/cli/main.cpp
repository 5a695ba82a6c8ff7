#include <fmt/format.h>

#include <cstdlib>
#include <exception>

#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/signals.hpp"
#include "cli/text.hpp"
#include "parallel/launcher.hpp"
#include "parallel/worker_pool.hpp"
#include "points/input_error.hpp"
#include "store/store.hpp"

namespace pottsnuc {
namespace {

ExitStatus execute(const PrintCommand& command, const Context& /*context*/) {
  print_result(command.text);
  return ExitStatus::done;
}

double timeout_from_environment() {
  const char* const text = std::getenv("POTTSNUC_SILENCE_SECONDS");
  if (text == nullptr || *text == '\0') return 0;
  char* end = nullptr;
  const double seconds = std::strtod(text, &end);
  if (*end == '\0' && seconds >= 0.1 && seconds <= 1e6) return seconds;
  throw InputError(fmt::format(
      "POTTSNUC_SILENCE_SECONDS is '{}'. Give a number of seconds from 0.1 to 1e6, such as 30.",
      text));
}

/// The parsed command line. Every rank parses it, but only the master reports an error.
struct Request {
  explicit Request(std::span<char* const> arguments) {
    // Parsing may fail on one node only, but MPI must start on all ranks or on none.
    const std::string_view name = arguments.empty() ? "" : arguments.front();
    is_job = name == "run" || name == "resume";
    try {
      command = parse_command_line(arguments);
      if (const auto* const run = std::get_if<RunCommand>(&command)) {
        is_job = true;
        world.time_limit = run->time_limit.value_or(world.time_limit);
        world.heartbeat_timeout = timeout_from_environment();
      }
    } catch (const std::exception&) {
      parse_error = std::current_exception();
    }
  }

  bool is_job = false;
  Command command;
  WorldSettings world;
  std::exception_ptr parse_error;
};

/// Under the launcher of another MPI library, each process sees a job of one rank, and all of them
/// would do the same work.
void require_own_launcher(const Launcher& launcher, const World& world) {
  if (launcher.processes.value_or(0) <= world.size()) return;
  const char* const remedy =
      launcher.variable.starts_with("SLURM")
          ? "srun provides no PMI that this MPI library supports. Add --mpi=pmix or --mpi=pmi2, or "
            "use mpirun"
          : "it belongs to another MPI than the one pottsnuc was built with. Use that MPI's "
            "mpirun, or srun with the right --mpi";
  throw InputError(fmt::format("the launcher started {} processes ({}), but MPI sees {}: {}.",
                               *launcher.processes, launcher.variable, world.size(), remedy));
}

/// Executes the command on the master, and turns an exception into a message and an exit status.
ExitStatus run_command(const Request& request, const std::optional<Launcher>& launcher,
                       const Context& context) {
  try {
    if (request.parse_error) std::rethrow_exception(request.parse_error);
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
  // This is printed in advance, because Open MPI ends the process if it cannot start.
  if (request.world.start_mpi && launcher->rank == 0 && is_srun_without_mpi(*launcher)) {
    log_info(
        "srun offers no PMIx here. If MPI fails to start, use 'srun --mpi=pmix' or mpirun; "
        "'srun --mpi=list' shows the choices.");
  }

  static const std::atomic<bool> never{false};
  if (request.is_job) block_stop_signals();
  if (request.world.start_mpi) initialize_hdf5();
  World world(request.world);
  const std::atomic<bool>& stop = request.is_job ? catch_stop_signals() : never;

  // Only the master reads input and prints, and its exit status is the job's. Other processes exit
  // with 0 even if MPI has not connected them, or the launcher could kill the master before it has
  // printed its error.
  int status = 0;
  if (world.rank() != 0) {
    run_worker(world, stop);
  } else if (world.size() > 1 || !launcher || launcher->rank == 0) {
    status = static_cast<int>(
        run_command(request, launcher, {world, stop, {words, world.size(), began}}));
    if (const auto silent = world.shut_down_workers(); !silent.empty()) {
      log_warning(
          fmt::format("no answer from {}, so the job ends with MPI_Abort. No results are lost. "
                      "If the launcher keeps waiting, it is safe to kill it.",
                      world.name_of(silent)));
      world.abort_job(status);
    }
  } else if (request.is_job && !launcher->processes && launcher->rank == 1) {
    // Such a launcher does not tell rank 0 that there are other processes, so rank 1 warns.
    log_warning(fmt::format(
        "the launcher ({}) belongs to another MPI than the one pottsnuc was built with, so only "
        "its first process works. Use that MPI's mpirun.",
        launcher->variable));
  }
  world.finalize(status);
  return status;
}

}  // namespace
}  // namespace pottsnuc

int main(int argc, char** argv) {
  pottsnuc::reserve_standard_streams();
  pottsnuc::ignore_file_size_signal();
  const int status = pottsnuc::run_program({argv, static_cast<std::size_t>(argc)});
  pottsnuc::reraise_keyboard_interrupt();
  return status;
}
