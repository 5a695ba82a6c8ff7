#include "cli/slurm.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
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
  std::string name;       ///< 17, or 15_2 for a task of an array
  std::string time_left;  ///< empty if squeue does not answer
  Clock::time_point asked = Clock::now();
};

/// The variables that set a user's defaults for squeue. Any filter among them could hide the job.
std::string squeue_defaults() {
  std::string names = "SLURM_CLUSTERS";
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text = *entry;
    if (!text.starts_with("SQUEUE_")) continue;
    names += ' ';
    names += text.substr(0, text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"));
  }
  return names;
}

QueueEntry ask_squeue() {
  const std::string job = numeric_variable("SLURM_JOB_ID");
  QueueEntry entry{.name = job, .time_left = ""};
  if (job.empty()) return entry;
  const std::string command = fmt::format(
      "unset {}; timeout 20 squeue -h -j {} -o '%A %i %L' 2>/dev/null", squeue_defaults(), job);
  FILE* const pipe = popen(command.c_str(), "r");
  if (pipe == nullptr) return entry;
  // The last task of an array has the array's own id, for which squeue lists every task.
  for (std::array<char, 256> line{}; std::fgets(line.data(), line.size(), pipe) != nullptr;) {
    std::istringstream words(line.data());
    if (std::string id; words >> id && id == job) words >> entry.name >> entry.time_left;
  }
  pclose(pipe);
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

/// The hardware threads of one core, each of which SLURM may count as a CPU.
long threads_per_core() {
  std::ifstream mask("/sys/devices/system/cpu/cpu0/topology/thread_siblings");
  long threads = 0;
  for (std::string word; std::getline(mask, word, ',');) {
    threads += std::popcount(std::strtoul(word.c_str(), nullptr, 16));
  }
  return std::max(1L, threads);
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
  long cores = std::max(1L, tasks) * each;
  // A job may have whole nodes for fewer tasks. A step leaves the rest of its job to other steps.
  if (tasks == 0 || slurm_variable("SLURM_STEP_ID").empty()) {
    cores = std::max(cores, allotted / threads_per_core());
  }
  if (allotted > 0) cores = std::min(cores, allotted);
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
