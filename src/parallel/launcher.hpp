#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace pottsnuc {

/// What mpirun, srun or the like says about this process, read from the environment.
struct Launcher {
  std::string_view variable;     ///< the environment variable that identified it
  std::optional<int> processes;  ///< empty if the launcher tells only the MPI library
  int rank = 0;
};

/// Empty if this process is on its own: started directly, or as a launcher's only process.
/// Variables that a batch script or an interactive shell of SLURM merely passes on do not count.
std::optional<Launcher> find_launcher();

/// Whether srun started the processes, without a process management interface that MPI can use.
bool is_srun_without_mpi(const Launcher& launcher);

/// Notices when the mpirun that started this process has died. Intel MPI's mpirun is a shell
/// script, which a signal kills without reaching the ranks.
class MpirunWatch {
 public:
  MpirunWatch();
  [[nodiscard]] bool has_died() const;

 private:
  std::vector<int> mpiruns_;  ///< the process ids of the ancestors that are named mpirun or mpiexec
};

}  // namespace pottsnuc
