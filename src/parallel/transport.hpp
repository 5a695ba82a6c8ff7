#pragma once

#include <memory>
#include <string>
#include <vector>

#include "parallel/memory.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc {

enum class MessageKind : std::uint8_t {
  work,       ///< an Instruction or a Report
  heartbeat,  ///< sent regularly by each worker, and echoed by the master
  shutdown,   ///< the master announces the end of the job, and each worker acknowledges it
  finalize,   ///< all workers have acknowledged, so MPI_Finalize will not hang
};

struct Message {
  int rank = 0;  ///< the receiver of an outgoing message, or the sender of an incoming one
  MessageKind kind = MessageKind::work;
  Bytes bytes{};
};

/// What a rank learns about the job when MPI starts.
struct JobInfo {
  int rank = 0;
  int size = 1;
  bool on_masters_node = true;
  double heartbeat_timeout = 0;    ///< in seconds; all ranks use the master's value
  std::vector<std::string> hosts;  ///< by rank; a worker knows only the master's
  std::vector<Memory> nodes;       ///< the master's node first; empty on a worker
};

/// The only class that calls MPI. One thread must make all calls, and only the constructor and the
/// destructor wait for other ranks. Long messages are sent in chunks, so that the receiver can tell
/// a slow transfer from a sender that has stopped.
class Transport {
 public:
  /// Starts MPI, together with all other ranks.
  explicit Transport(double heartbeat_timeout);
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  /// Ends MPI, together with all other ranks.
  ~Transport();

  static bool is_open_mpi();
  [[nodiscard]] const JobInfo& job_info() const { return job_info_; }

  /// Messages to one rank arrive in the order sent.
  void send(Message message);
  [[nodiscard]] bool is_sending() const;
  [[nodiscard]] bool is_sending_to(int rank) const;
  [[nodiscard]] bool is_receiving() const;

  struct PollResult {
    bool progressed = false;  ///< whether any chunk was sent or received
    std::vector<int> heard;   ///< the ranks that chunks came from
    std::vector<Message> messages;
  };
  /// Advances all transfers without blocking.
  PollResult poll();

  /// Asks the launcher to end all ranks.
  [[noreturn]] static void abort(int status);

 private:
  struct Links;

  JobInfo job_info_;
  std::unique_ptr<Links> links_;
};

}  // namespace pottsnuc
