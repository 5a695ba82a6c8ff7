#pragma once

#include <atomic>

namespace pottsnuc {

/// Blocks the signals that ask a job to stop. Start MPI between this and catch_stop_signals(),
/// because some MPI libraries install their own handlers.
void block_stop_signals();

/// From now on those signals set the returned flag. A second Ctrl-C or Ctrl-\ ends the process.
const std::atomic<bool>& catch_stop_signals();

/// Ends the process by SIGINT if Ctrl-C has stopped the job. A shell leaves a loop or a script only
/// if its command dies in that way. A SIGINT that another program sent has no such effect.
void reraise_keyboard_interrupt();

/// Makes a write beyond `ulimit -f` fail with an error instead of killing the process.
void ignore_file_size_signal();

}  // namespace pottsnuc
