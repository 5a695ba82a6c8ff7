#pragma once

#include <optional>
#include <string>

namespace pottsnuc {

/// The id of this SLURM job as squeue prints it, or an empty string outside SLURM.
std::string slurm_job_id();

/// The wall time that this job has left, if it runs under SLURM and has a limit.
std::optional<double> slurm_seconds_left();

/// Warns if SLURM has allocated more cores for this job or step than it has ranks.
void warn_of_idle_cores(int ranks);

}  // namespace pottsnuc
