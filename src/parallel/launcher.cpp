#include "parallel/launcher.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "parallel/transport.hpp"

namespace pottsnuc {
namespace {

struct LauncherVariables {
  const char* processes;  ///< empty if the launcher has none
  const char* rank;
  const char* session;  ///< tells two launchers of one kind apart
};

// An mpirun inside a SLURM step passes SLURM's variables on, so its own come first.
constexpr std::array<LauncherVariables, 7> kLaunchers{{
    {"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "PMIX_NAMESPACE"},
    {"", "PMI_ID", "PMI_PORT"},  // Hydra with -pmi-port
    {"PMI_SIZE", "PMI_RANK", "MPI_LOCALNRANKS"},
    {"MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK", "MPIRUN_ID"},
    {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID", "SLURM_STEP_ID"},
    {"", "PALS_RANKID", "PALS_APID"},
    {"", "PMIX_RANK", "PMIX_NAMESPACE"},
}};

std::optional<std::string> own_variable(const char* name) {
  const char* const value = std::getenv(name);
  return value == nullptr ? std::nullopt : std::optional<std::string>(value);
}

int number_in(const char* name) { return std::atoi(own_variable(name).value_or("0").c_str()); }

/// The batch script or interactive shell of SLURM that this process runs in. Its commands run one
/// copy each, whatever it has inherited, and however many tasks its step has.
std::optional<Process> enclosing_shell() {
  const Process task{number_in("SLURM_TASK_PID")};
  if (task.id == 0) return std::nullopt;
  // Some launchers copy the variable to other hosts, where it means nothing.
  const auto line = lineage();
  if (std::none_of(line.begin(), line.end(), [&](Process up) { return up.id == task.id; })) {
    return std::nullopt;
  }
  const bool batch = task.command_line().find("/slurm_script") != std::string::npos ||
                     task.parent().command_line().find(".batch]") != std::string::npos;
  const bool interactive = task.id != getpid() && task.reads_a_terminal();
  return batch || interactive ? std::optional(task) : std::nullopt;
}

bool are_inherited(const LauncherVariables& names, const Process& shell) {
  const std::array all{names.processes, names.rank, names.session};
  return std::all_of(all.begin(), all.end(),
                     [&](const char* name) { return shell.variable(name) == own_variable(name); });
}

}  // namespace

std::optional<Launcher> find_launcher() {
  const auto shell = enclosing_shell();
  for (const LauncherVariables& names : kLaunchers) {
    const bool counts = *names.processes != '\0';
    const char* const sign = counts ? names.processes : names.rank;
    if (!own_variable(sign) || (shell && are_inherited(names, *shell))) continue;
    const auto processes = counts ? std::optional(number_in(sign)) : std::nullopt;
    if (processes && *processes <= 1) return std::nullopt;
    return Launcher{sign, processes, number_in(names.rank)};
  }
  return std::nullopt;
}

bool is_srun_without_mpi(const Launcher& launcher) {
  if (own_variable("PMIX_RANK") || own_variable("I_MPI_PMI_LIBRARY")) return false;
  if (launcher.variable == "SLURM_STEP_NUM_TASKS") return true;
  // --mpi=pmi2, which most builds of Open MPI cannot use.
  return Transport::is_open_mpi() && launcher.variable == "PMI_SIZE" && own_variable("PMI_JOBID") &&
         own_variable("SLURM_STEP_ID");
}

MpirunWatch::MpirunWatch() : mpiruns_(lineage()) {
  std::erase_if(mpiruns_, [](Process up) {
    const std::string name = up.name();
    return name != "mpirun" && name != "mpiexec";
  });
}

bool MpirunWatch::has_died() const {
  return !std::all_of(mpiruns_.begin(), mpiruns_.end(), [](Process up) { return up.is_running(); });
}

}  // namespace pottsnuc
