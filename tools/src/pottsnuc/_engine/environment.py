"""The environment in which the program starts as a job of its own, wherever Python runs."""

import os

# If a launcher started Python, these would make the program take itself for one of that launcher's
# ranks, and mpirun refuse to start.
_OF_A_RANK = (
    *("OMPI_COMM_WORLD_", "OMPI_UNIVERSE_SIZE", "OMPI_MCA_orte_", "OMPI_MCA_ess", "OMPI_MCA_pmix"),
    *("PMI_", "PMIX_RANK", "PMIX_NAMESPACE", "PMIX_ID", "PMIX_SERVER_", "MV2_COMM_WORLD_"),
    *("PALS_RANKID", "SLURM_STEP", "SLURM_PROCID", "SLURM_CPU_BIND"),
)
# These divide a SLURM job's CPUs into tasks, but each rank needs just one CPU.
_OF_TASKS = (
    "SLURM_CPUS_PER_TASK",
    "SRUN_CPUS_PER_TASK",
    "SLURM_TRES_PER_TASK",
    "SLURM_NTASKS_PER_",
)
# Open MPI 4 and 5 would bind the ranks of every notebook to the same first cores, and refuse to
# start if the CPUs of a job are threads of fewer cores.
_UNBOUND = {
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
}


def job_environment() -> dict[str, str]:
    """Return the variables for the program or its launcher.

    They come from os.environ, which lacks those that an MPI library has set since Python started,
    as mpi4py's does.
    """
    dropped = _OF_A_RANK + _OF_TASKS
    variables = {name: text for name, text in os.environ.items() if not name.startswith(dropped)}
    if cpus := variables.get("SLURM_JOB_CPUS_PER_NODE"):
        variables["SLURM_TASKS_PER_NODE"] = cpus  # mpirun counts its slots by this list.
    return _UNBOUND | variables
