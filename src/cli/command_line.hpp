#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "campaign/requests.hpp"

namespace pottsnuc {

/// `run`, or `resume`, which takes its plan from the output file.
struct RunCommand {
  bool resume = false;
  std::optional<std::filesystem::path> toml_file;
  std::vector<Override> options;
  Amendment amendment;  ///< for resume
  std::filesystem::path output;
  std::optional<double> time_limit;
  double checkpoint_seconds = 300;
  std::optional<double> progress_seconds;
  bool free_master = false;
  bool dry_run = false;
  bool forecast = false;
};

struct StatusCommand {
  std::vector<std::filesystem::path> files;
  bool json = false;
};

struct ExportCommand {
  std::filesystem::path file;
  std::string table = "points";
};

struct MergeCommand {
  std::vector<std::filesystem::path> inputs;
  std::filesystem::path output;
};

/// --help or --version.
struct PrintCommand {
  std::string text;
};

using Command = std::variant<RunCommand, StatusCommand, ExportCommand, MergeCommand, PrintCommand>;

/// Takes the arguments after the program's name. Throws InputError.
Command parse_command_line(std::span<char* const> arguments);

}  // namespace pottsnuc
