#pragma once

#include <optional>
#include <string_view>

namespace pottsnuc {

/// What mpirun, srun or the like says about this process, read from the environment.
struct Launcher {
  std::string_view variable;  ///< the one that gave the number of processes
  int processes = 1;
  int rank = 0;
};

/// Empty if the program was started directly.
std::optional<Launcher> find_launcher();

}  // namespace pottsnuc
