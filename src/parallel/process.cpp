#include "parallel/process.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

namespace pottsnuc {
namespace {

std::string process_file(int id, std::string_view name) {
  std::ostringstream text;
  text << std::ifstream(fmt::format("/proc/{}/{}", id, name)).rdbuf();
  return text.str();
}

struct ProcessState {
  char letter = 'X';
  int parent = 0;
};

ProcessState process_state(int id) {
  const std::string line = process_file(id, "stat");
  ProcessState state;
  // The name comes first, in parentheses, and may itself hold any character.
  std::istringstream(line.substr(line.rfind(')') + 1)) >> state.letter >> state.parent;
  return state;
}

}  // namespace

bool Process::is_running() const {
  const char state = process_state(id).letter;
  return state != 'X' && state != 'Z';
}

Process Process::parent() const { return {process_state(id).parent}; }

std::string Process::name() const {
  const std::string line = process_file(id, "comm");
  return line.substr(0, line.find('\n'));
}

std::string Process::command_line() const { return process_file(id, "cmdline"); }

bool Process::reads_a_terminal() const {
  std::error_code unknown;
  const auto input = std::filesystem::read_symlink(fmt::format("/proc/{}/fd/0", id), unknown);
  return input.parent_path() == "/dev/pts";
}

std::optional<std::string> Process::variable(std::string_view name) const {
  std::istringstream entries(process_file(id, "environ"));
  const std::string lead = fmt::format("{}=", name);
  for (std::string entry; std::getline(entries, entry, '\0');) {
    if (entry.starts_with(lead)) return entry.substr(lead.size());
  }
  return std::nullopt;
}

std::vector<Process> lineage() {
  std::vector<Process> line;
  for (Process next{getpid()}; next.id > 0; next = next.parent()) line.push_back(next);
  return line;
}

}  // namespace pottsnuc
