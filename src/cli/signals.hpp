#pragma once

#include <atomic>

namespace pottsnuc {

/// From now on SIGUSR1, SIGTERM and SIGINT set the returned flag, and a second SIGINT ends the
/// process.
const std::atomic<bool>& catch_stop_signals();

/// For commands that have nothing to save.
void restore_default_signals();

}  // namespace pottsnuc
