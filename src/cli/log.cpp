#include "cli/log.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>

namespace pottsnuc {
namespace {

void log_line(spdlog::level::level_enum level, std::string_view lead, std::string_view message) {
  static const auto logger = [] {
    auto made = std::make_unique<spdlog::logger>("pottsnuc",
                                                 std::make_shared<spdlog::sinks::stderr_sink_st>());
    made->set_pattern(log_is_terminal() ? "%v" : "[%Y-%m-%d %T] %v");
    return made;
  }();
  show_live_line("");
  logger->log(level, "{}{}", lead, message);
}

}  // namespace

void reserve_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);  // takes the lowest free descriptor
  }
}

void log_info(std::string_view message) { log_line(spdlog::level::info, "", message); }
void log_warning(std::string_view message) { log_line(spdlog::level::warn, "warning: ", message); }
void log_error(std::string_view message) { log_line(spdlog::level::err, "error: ", message); }

bool log_is_terminal() {
  if (const char* const kind = std::getenv("TERM");
      kind != nullptr && kind == std::string("dumb")) {
    return false;
  }
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return isatty(STDERR_FILENO) != 0;
  // mpirun gives each rank a pipe, so ask where mpirun's own output goes.
  std::error_code unknown;
  const std::string target =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", getppid()), unknown).string();
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

void show_live_line(std::string_view text) {
  static bool showing = false;
  if (showing || !text.empty()) std::fputs(fmt::format("\r{}\033[K", text).c_str(), stderr);
  showing = !text.empty();
}

}  // namespace pottsnuc
