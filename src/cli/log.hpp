#pragma once

#include <string_view>

namespace pottsnuc {

/// Opens /dev/null in place of a closed standard stream. The first file opened would otherwise get
/// its descriptor, and with it the log. Call before anything else.
void reserve_standard_streams();

// All of these write to standard error; standard output is for results.
void log_info(std::string_view message);
void log_warning(std::string_view message);
void log_error(std::string_view message);

/// Whether a person is watching standard error, directly or through mpirun.
bool log_is_terminal();
/// Shows a progress line in place of the previous one. The next message or an empty text erases it.
void show_live_line(std::string_view text);

}  // namespace pottsnuc
