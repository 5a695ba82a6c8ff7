#include "parallel/launcher.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

#include "parallel/transport.hpp"

namespace pottsnuc {
namespace {

/// A process of this machine, as /proc shows it. What cannot be read there is returned as empty.
struct Process {
  int id = 0;

  [[nodiscard]] std::string read(std::string_view file) const {
    std::ostringstream text;
    text << std::ifstream(fmt::format("/proc/{}/{}", id, file)).rdbuf();
    return text.str();
  }

  [[nodiscard]] std::pair<char, int> state_and_parent() const {
    const std::string line = read("stat");
    char state = 'X';
    int parent = 0;
    // The name comes first, in parentheses, and may itself contain any character.
    std::istringstream(line.substr(line.rfind(')') + 1)) >> state >> parent;
    return {state, parent};
  }

  /// False for a zombie.
  [[nodiscard]] bool is_running() const {
    const char state = state_and_parent().first;
    return state != 'X' && state != 'Z';
  }

  [[nodiscard]] Process parent() const { return {state_and_parent().second}; }

  [[nodiscard]] bool reads_a_terminal() const {
    std::error_code unknown;
    const auto input = std::filesystem::read_symlink(fmt::format("/proc/{}/fd/0", id), unknown);
    return input.parent_path() == "/dev/pts";
  }

  /// The value that an environment variable had when the process started.
  [[nodiscard]] std::optional<std::string> variable(std::string_view name) const {
    std::istringstream entries(read("environ"));
    const std::string prefix = fmt::format("{}=", name);
    for (std::string entry; std::getline(entries, entry, '\0');) {
      if (entry.starts_with(prefix)) return entry.substr(prefix.size());
    }
    return std::nullopt;
  }
};

std::vector<int> self_and_ancestors() {
  std::vector<int> ids;
  for (Process next{getpid()}; next.id > 0; next = next.parent()) ids.push_back(next.id);
  return ids;
}

/// The names of the environment variables that one kind of launcher sets.
struct LauncherVariables {
  const char* processes;  ///< empty if the launcher has none
  const char* rank;
  const char* session;  ///< tells two launchers of one kind apart
};

// An mpirun inside a SLURM step passes SLURM's variables on, so mpirun's are checked first.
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

/// The batch script or interactive shell of SLURM that this process runs in. Such a shell starts
/// one copy of each command, whatever launcher variables it has inherited.
std::optional<Process> enclosing_shell() {
  const Process task{number_in("SLURM_TASK_PID")};
  if (task.id == 0) return std::nullopt;
  // Some launchers copy the variable to other hosts, where it means nothing.
  if (std::ranges::count(self_and_ancestors(), task.id) == 0) return std::nullopt;
  const bool batch = task.read("cmdline").find("/slurm_script") != std::string::npos ||
                     task.parent().read("cmdline").find(".batch]") != std::string::npos;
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
    const bool gives_count = *names.processes != '\0';
    const char* const marker = gives_count ? names.processes : names.rank;
    if (!own_variable(marker) || (shell && are_inherited(names, *shell))) continue;
    const auto processes = gives_count ? std::optional(number_in(marker)) : std::nullopt;
    if (processes && *processes <= 1) return std::nullopt;
    return Launcher{marker, processes, number_in(names.rank)};
  }
  return std::nullopt;
}

bool is_srun_without_mpi(const Launcher& launcher) {
  if (own_variable("PMIX_RANK") || own_variable("I_MPI_PMI_LIBRARY")) return false;
  if (launcher.variable == "SLURM_STEP_NUM_TASKS") return true;
  // These variables indicate --mpi=pmi2, which most builds of Open MPI cannot use.
  return Transport::is_open_mpi() && launcher.variable == "PMI_SIZE" && own_variable("PMI_JOBID") &&
         own_variable("SLURM_STEP_ID");
}

MpirunWatch::MpirunWatch() : mpiruns_(self_and_ancestors()) {
  std::erase_if(mpiruns_, [](int id) {
    const std::string name = Process{id}.read("comm");
    return name != "mpirun\n" && name != "mpiexec\n";
  });
}

bool MpirunWatch::has_died() const {
  return !std::all_of(mpiruns_.begin(), mpiruns_.end(),
                      [](int id) { return Process{id}.is_running(); });
}

}  // namespace pottsnuc
