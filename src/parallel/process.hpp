#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pottsnuc {

/// A process of this machine, as /proc shows it. What cannot be read is empty.
struct Process {
  int id = 0;

  /// False for one that has ended and only waits for its parent.
  [[nodiscard]] bool is_running() const;
  [[nodiscard]] Process parent() const;
  /// Of its program, or of its script.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] std::string command_line() const;
  [[nodiscard]] bool reads_a_terminal() const;
  /// As it was when the process began.
  [[nodiscard]] std::optional<std::string> variable(std::string_view name) const;
};

/// This process, its parent, and so on up.
std::vector<Process> lineage();

}  // namespace pottsnuc
