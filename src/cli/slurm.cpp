#include "cli/slurm.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <sstream>

#include "cli/log.hpp"
#include "cli/text.hpp"
#include "input/duration.hpp"
#include "parallel/messages.hpp"
#include "points/input_error.hpp"

// A job inherits the variables of the job that submitted it, and SLURM replaces only those that
// apply to the new one. SLURM_JOB_ID always does, so squeue is asked for the rest.

namespace pottsnuc {
namespace {

std::string slurm_variable(const char* name) {
  const char* const value = std::getenv(name);
  return value == nullptr ? "" : value;
}

/// Empty unless the variable is all digits, which also makes it safe in a command.
std::string numeric_variable(const char* name) {
  const std::string text = slurm_variable(name);
  return text.find_first_not_of("0123456789") == std::string::npos ? text : "";
}

struct QueueEntry {
  std::string name;                ///< 17, or 15_2 for a task of an array
  std::string time_left;           ///< empty if squeue does not answer
  std::string threads_per_core{};  ///< as requested, or * if the job left that open
  Clock::time_point asked = Clock::now();
};

/// The variables that set a user's defaults for squeue and sinfo. Any filter among them could hide
/// the job or its node.
std::string query_defaults() {
  std::string names = "SLURM_CLUSTERS";
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    if (!text.starts_with("SQUEUE_") && !text.starts_with("SINFO_")) continue;
    names += ' ';
    names += text.substr(0, text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"));
  }
  return names;
}

/// The output of squeue or sinfo, which is empty if SLURM does not answer.
std::istringstream ask_slurm(std::string_view query) {
  const std::string command =
      fmt::format("unset {}; timeout 20 {} 2>/dev/null", query_defaults(), query);
  std::string answer;
  if (FILE* const pipe = popen(command.c_str(), "r")) {
    for (std::array<char, 256> line{}; std::fgets(line.data(), line.size(), pipe) != nullptr;)
      answer += line.data();
    pclose(pipe);
  }
  return std::istringstream(answer);
}

QueueEntry ask_squeue() {
  const std::string job = numeric_variable("SLURM_JOB_ID");
  QueueEntry entry{.name = job, .time_left = ""};
  if (job.empty()) return entry;
  auto lines = ask_slurm(fmt::format("squeue -h -j {} -o '%A %i %L %J'", job));
  // The last task of an array has the array's own id, for which squeue lists every task.
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    if (std::string id; words >> id && id == job)
      words >> entry.name >> entry.time_left >> entry.threads_per_core;
  }
  return entry;
}

const QueueEntry& queue_entry() {
  static const QueueEntry entry = ask_squeue();
  return entry;
}

/// The sum of a list such as 64(x2),8.
long cpus_of_job() {
  long total = 0;
  std::istringstream list(slurm_variable("SLURM_JOB_CPUS_PER_NODE"));
  for (std::string item; std::getline(list, item, ',');) {
    const std::size_t times = item.find('x');
    const long nodes = times == std::string::npos ? 1 : std::atol(item.substr(times + 1).c_str());
    total += std::atol(item.c_str()) * nodes;
  }
  return total;
}

/// How many of SLURM's CPUs make one core of this job. They are threads only if the node counts its
/// threads as CPUs, and the job did not ask for fewer, as with --hint=nomultithread.
long cpus_per_core() {
  long cpus = 0;
  long sockets = 0;
  long cores = 0;
  ask_slurm(R"(sinfo -ahN -n "${SLURMD_NODENAME:-$SLURM_JOB_NODELIST}" -o '%c %X %Y')") >> cpus >>
      sockets >> cores;
  const long threads = sockets * cores > 0 ? std::max(1L, cpus / (sockets * cores)) : 1;
  const long requested = std::atol(queue_entry().threads_per_core.c_str());
  return requested > 0 ? std::min(requested, threads) : threads;
}

}  // namespace

std::string slurm_job_id() { return queue_entry().name; }

std::optional<double> slurm_seconds_left() {
  const QueueEntry& entry = queue_entry();
  if (entry.time_left == "UNLIMITED" || entry.time_left == "NOT_SET") return std::nullopt;
  try {
    return parse_duration(entry.time_left, "squeue") - seconds_between(entry.asked, Clock::now());
  } catch (const InputError&) {
    // A time in the past means that the limit was raised after the job began.
    const double left = std::strtod(numeric_variable("SLURM_JOB_END_TIME").c_str(), nullptr) -
                        static_cast<double>(std::time(nullptr));
    if (left > 0) return left;
  }
  if (!entry.name.empty()) {
    log_warning(fmt::format(
        "squeue gave no time left for job {}. Give --time-limit, or have SLURM send SIGUSR1.",
        entry.name));
  }
  return std::nullopt;
}

void warn_of_idle_cores(int ranks) {
  const long tasks = std::atol(numeric_variable("SLURM_NTASKS").c_str());
  const long each = std::max(1L, std::atol(numeric_variable("SLURM_CPUS_PER_TASK").c_str()));
  const long allotted = cpus_of_job();
  if (allotted <= ranks) return;
  const long threads = cpus_per_core();
  long cores = std::max(1L, tasks) * ((each + threads - 1) / threads);
  // A job may have whole nodes for fewer tasks. A step leaves the rest of its job to other steps.
  if (tasks == 0 || slurm_variable("SLURM_STEP_ID").empty()) {
    cores = std::max(cores, allotted / threads);
  }
  cores = std::min(cores, allotted);
  if (cores <= ranks) return;
  const std::string remedy =
      tasks >= cores
          ? fmt::format("Start it with 'mpirun -np {} pottsnuc ...'", cores)
          : fmt::format("Ask for --ntasks={} with one CPU each, and start it with mpirun", cores);
  log_warning(fmt::format(
      "SLURM gives this job {} cores, but pottsnuc has {}, and a rank uses one core. {}, or submit "
      "jobs/campaign.sbatch.",
      cores, counted(ranks, "rank"), remedy));
}

}  // namespace pottsnuc
