#include "parallel/launcher.hpp"

#include <array>
#include <cstdlib>

namespace pottsnuc {

std::optional<Launcher> find_launcher() {
  struct Variables {
    const char* processes;
    const char* rank;
  };
  // An mpirun inside a SLURM job inherits SLURM's variables, so its own come first.
  constexpr std::array<Variables, 5> kKnown{{{"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"},
                                             {"PMI_SIZE", "PMI_RANK"},
                                             {"MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"},
                                             {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"},
                                             {"PALS_LOCAL_SIZE", "PALS_RANKID"}}};
  for (const Variables& names : kKnown) {
    const char* const processes = std::getenv(names.processes);
    const char* const rank = std::getenv(names.rank);
    if (processes == nullptr) continue;
    return Launcher{names.processes, std::atoi(processes), rank == nullptr ? 0 : std::atoi(rank)};
  }
  // PMIx gives the rank alone.
  if (const char* const rank = std::getenv("PMIX_RANK")) {
    return Launcher{"PMIX_RANK", std::atoi(rank) + 1, std::atoi(rank)};
  }
  return std::nullopt;
}

}  // namespace pottsnuc
