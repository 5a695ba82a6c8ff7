#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <thread>

#include "parallel/communication_thread.hpp"
#include "parallel/messages.hpp"

namespace pottsnuc {

struct WorldSettings {
  bool start_mpi = false;
  /// The seconds without a message after which a rank counts as unresponsive. 0 chooses a value
  /// that suits the number of ranks.
  double heartbeat_timeout = 0;
  /// In seconds from now. After it, no rank waits long for another.
  double time_limit = std::numeric_limits<double>::infinity();
};

/// The ranks of this job, and the messages between the master (rank 0) and the workers. No call
/// waits indefinitely for an unresponsive rank. Only wake() may be called from another thread.
class World {
 public:
  explicit World(const WorldSettings& settings = {});
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World();

  [[nodiscard]] int rank() const { return job_info_.rank; }
  [[nodiscard]] int size() const { return job_info_.size; }
  /// The memory of each node. The master's node is first.
  [[nodiscard]] const std::vector<Memory>& memory() const { return job_info_.nodes; }
  /// For example "rank 3 on node7", or "ranks 1, 2 on a and rank 3 on b".
  [[nodiscard]] std::string name_of(const std::vector<int>& ranks) const;

  /// Queues the message and returns at once.
  void send(int to, Bytes bytes);
  /// Waits at most `seconds` for a message, or until wake() is called.
  std::optional<Message> receive(double seconds);
  void wake();

  /// In seconds. It is halved when the time limit is near.
  [[nodiscard]] double heartbeat_timeout() const;
  [[nodiscard]] double heartbeat_interval() const {
    return job_info_.heartbeat_timeout / kHeartbeatsPerTimeout;
  }
  /// Returns the seconds since the last message from each rank. Call it at least once per heartbeat
  /// interval: a longer gap counts as one interval, so that suspending the whole job causes no
  /// timeouts.
  const std::vector<double>& update_silences();

  /// On a worker: waits for the master's next message. Returns nothing when the job ends, and
  /// aborts the job if the master is unresponsive.
  std::optional<Bytes> receive_from_master();
  /// On the master: tells the workers to exit. If some do not answer, it returns their ranks, and
  /// the caller must abort the job.
  std::vector<int> shut_down_workers();
  /// Waits for MPI_Finalize after the shutdown. If that hangs, the process exits with `status`.
  void finalize(int status);

  /// Ends all ranks at once, when an orderly shutdown is impossible.
  [[noreturn]] void abort_job(int status);
  /// Prints the reason, and aborts the job with status 1.
  [[noreturn]] void fail(const std::string& reason);

 private:
  void enqueue(Message message);
  /// Waits for a condition on the mailbox. Time spent suspended does not count.
  bool wait_until(double seconds, const std::function<bool()>& condition);
  [[nodiscard]] double seconds_left() const;

  Clock::time_point began_ = Clock::now();
  double time_limit_;
  JobInfo job_info_;
  Mailbox mailbox_;
  bool woken_ = false;  ///< guarded by the mailbox's mutex
  std::vector<double> silences_;
  Clock::time_point silences_updated_ = Clock::now();
  std::thread communication_thread_;
};

}  // namespace pottsnuc
