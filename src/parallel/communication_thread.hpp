#pragma once

// Each rank has a communication thread, which makes all calls to MPI. It keeps sending heartbeats
// while the main thread simulates or writes a file, and if MPI blocks on a dead rank, the main
// thread can still save its work and exit.

#include <algorithm>
#include <condition_variable>
#include <ctime>
#include <deque>
#include <mutex>
#include <optional>

#include "parallel/transport.hpp"

namespace pottsnuc {

inline constexpr double kMaxMasterPollingSeconds = 0.002;
inline constexpr double kMaxWorkerPollingSeconds = 0.02;
/// Several heartbeats fit into one timeout, so that one late message is not taken for a failure.
inline constexpr double kHeartbeatsPerTimeout = 6;

/// How long to sleep before the next poll. MPI's blocking calls would keep a core busy, so ranks
/// poll. Sleeping for a small fraction of the time since the last message keeps both the latency
/// and the cost of polling low, whether messages are frequent or rare.
inline double polling_seconds(double idle_seconds, double longest) {
  return std::clamp(idle_seconds / 16, 20e-6, longest);
}

/// The clock that counts the CPU time of the calling thread.
clockid_t clock_of_this_thread();

/// The state that the main thread, which constructs it, shares with the communication thread.
/// The mutex guards all members that change.
struct Mailbox {
  const clockid_t main_thread_clock = clock_of_this_thread();
  std::mutex mutex;

  std::condition_variable outgoing_ready;
  std::vector<Message> out;
  std::optional<int> abort_status;

  std::condition_variable incoming_ready;
  std::optional<JobInfo> job_info;  ///< set once MPI has started
  std::deque<Message> in;
  std::vector<bool> heard;  ///< by rank: whether anything has arrived since it was last cleared
  bool mpi_has_ended = false;
};

/// Starts MPI, transfers messages until the master ends the job, and finalizes MPI.
/// A timeout of 0 chooses one that suits the number of ranks.
void run_communication_thread(Mailbox& mailbox, double heartbeat_timeout);

}  // namespace pottsnuc
