#pragma once

// One thread of each rank makes all calls to MPI. It shows life while the program sweeps or
// writes, and if MPI ever waits for a dead rank, the program does not wait with it.

#include <algorithm>
#include <condition_variable>
#include <ctime>
#include <deque>
#include <mutex>
#include <optional>

#include "parallel/transport.hpp"

namespace pottsnuc {

inline constexpr double kLongestMasterNap = 0.002;
inline constexpr double kLongestWorkerNap = 0.02;
/// So many pulses fit into the silence that the master bears.
inline constexpr double kPulsesInPatience = 6;

/// MPI cannot wake a sleeper, so ranks poll. A nap that is a small part of the silence so far keeps
/// both the delay and the cost of polling small, whether messages are frequent or rare.
inline double nap_seconds(double silence, double longest) {
  return std::clamp(silence / 16, 20e-6, longest);
}

/// Counts the processor time of the calling thread.
clockid_t clock_of_this_thread();

/// Where the program and its postman meet. The mutex guards all that changes.
struct Mailbox {
  const clockid_t program_clock = clock_of_this_thread();
  std::mutex mutex;

  std::condition_variable for_postman;
  std::vector<Letter> out;
  std::optional<int> abort_status;

  std::condition_variable for_program;
  std::optional<Roster> roster;  ///< once MPI has started
  std::deque<Letter> in;
  std::vector<bool> heard;  ///< by rank, since the program last cleared it
  bool mpi_has_ended = false;
};

/// The thread's whole life: starts MPI, carries letters until the release, and ends MPI.
/// A patience of 0 chooses one that suits the number of ranks.
void run_postman(Mailbox& mailbox, double patience);

}  // namespace pottsnuc
