#pragma once

#include <atomic>

namespace pottsnuc {

/// Keeps the signals that ask a job to end waiting, until catch_stop_signals(). Starting MPI comes
/// in between, since some libraries take them over or ignore them.
void hold_stop_signals();

/// From now on those signals set the returned flag. A second Ctrl-C or Ctrl-\ ends the process.
const std::atomic<bool>& catch_stop_signals();

/// Makes a limit on the size of files a failed write, not sudden death.
void survive_file_size_limit();

}  // namespace pottsnuc
