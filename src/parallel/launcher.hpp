#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "parallel/process.hpp"

namespace pottsnuc {

/// What mpirun, srun or the like says about this process, read from the environment.
struct Launcher {
  std::string_view variable;     ///< the one that showed the launcher
  std::optional<int> processes;  ///< some launchers tell only MPI
  int rank = 0;
};

/// Empty if this process is on its own: started directly, or as a launcher's only process.
/// Variables that a batch script or an interactive shell of SLURM merely passes on do not count.
std::optional<Launcher> find_launcher();

/// Whether srun started the processes, and gave them no sign of a way to find each other.
bool is_srun_without_mpi(const Launcher& launcher);

/// Intel MPI's mpirun is a shell script. A signal kills it, and the ranks never hear of that.
class MpirunWatch {
 public:
  MpirunWatch();
  [[nodiscard]] bool has_died() const;

 private:
  std::vector<Process> mpiruns_;
};

}  // namespace pottsnuc
