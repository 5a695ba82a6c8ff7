#include "cli/slurm.hpp"

#include <fmt/format.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "campaign/input/duration.hpp"
#include "campaign/input_error.hpp"
#include "cli/log.hpp"

namespace pottsnuc {
namespace {

/// Empty unless the variable is all digits, which also makes it safe in a command.
std::string numeric_variable(const char* name) {
  const char* const value = std::getenv(name);
  const std::string text = value == nullptr ? "" : value;
  return text.find_first_not_of("0123456789") == std::string::npos ? text : "";
}

std::string ask_squeue(const std::string& job) {
  const std::string command = fmt::format("timeout 20 squeue -h -j {} -o %L 2>/dev/null", job);
  FILE* const pipe = popen(command.c_str(), "r");
  if (pipe == nullptr) return "";
  std::array<char, 64> line{};
  const std::string answer =
      std::fgets(line.data(), line.size(), pipe) != nullptr ? line.data() : "";
  pclose(pipe);
  return answer.substr(0, answer.find_first_of(" \n"));
}

}  // namespace

std::string slurm_job_id() {
  // The last task of an array has the array's own id, for which squeue lists every task.
  const std::string array = numeric_variable("SLURM_ARRAY_JOB_ID");
  const std::string task = numeric_variable("SLURM_ARRAY_TASK_ID");
  return array.empty() || task.empty() ? numeric_variable("SLURM_JOB_ID") : array + '_' + task;
}

std::optional<double> slurm_seconds_left() {
  if (const std::string end = numeric_variable("SLURM_JOB_END_TIME"); !end.empty()) {
    // A time in the past means that the limit was raised after the job began.
    const double left = std::strtod(end.c_str(), nullptr) - static_cast<double>(std::time(nullptr));
    if (left > 0) return left;
  }
  const std::string job = slurm_job_id();
  if (job.empty()) return std::nullopt;
  const std::string answer = ask_squeue(job);
  if (answer == "UNLIMITED" || answer == "NOT_SET") return std::nullopt;
  try {
    return parse_duration(answer, "squeue");
  } catch (const InputError&) {
    log_warning(fmt::format(
        "squeue gave no time left for job {}. Give --time-limit, or have SLURM send SIGUSR1.",
        job));
    return std::nullopt;
  }
}

}  // namespace pottsnuc
