#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <thread>

#include "parallel/messages.hpp"
#include "parallel/postman.hpp"

namespace pottsnuc {

struct WorldSettings {
  bool start_mpi = false;
  /// The seconds of silence after which a rank is suspect; 0 suits it to the number of ranks.
  double patience = 0;
  /// From now. Past it, no rank waits long for another.
  double time_limit = std::numeric_limits<double>::infinity();
};

/// The ranks of this job, and the letters between the master, rank 0, and the others. No call waits
/// without end for a rank that has stopped answering. All but wake() are for one thread.
class World {
 public:
  explicit World(const WorldSettings& settings = {});
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World();

  [[nodiscard]] int rank() const { return roster_.rank; }
  [[nodiscard]] int size() const { return roster_.size; }
  /// Of each node; the master's is first.
  [[nodiscard]] const std::vector<Memory>& memory() const { return roster_.nodes; }
  /// "rank 3 on node7", "ranks 1, 2 on a and rank 3 on b".
  [[nodiscard]] std::string name_of(const std::vector<int>& ranks) const;

  /// Returns at once.
  void send(int to, Bytes bytes);
  /// Sleeps until a letter comes or wake() is called, but no longer than this.
  std::optional<Letter> receive(double seconds);
  void wake();

  /// The silence that makes a rank suspect. It halves when the time limit is near.
  [[nodiscard]] double patience() const;
  /// The longest pause between calls of listen() that counts in full.
  [[nodiscard]] double listening_interval() const { return roster_.patience / kPulsesInPatience; }
  /// For how many seconds each rank has been silent, of the time in which this one was listening:
  /// a job that was suspended as a whole finds no silence when it wakes.
  const std::vector<double>& listen();

  /// On a worker: the master's next letter, or none once dismissed. Ends the job if the master has
  /// gone silent.
  std::optional<Bytes> await_master();
  /// On the master: dismisses the workers if all answer, and else returns those that do not.
  std::vector<int> dismiss();
  /// Lets MPI end, after the dismissal. Ends the process with this status if that hangs.
  void leave(int status);

  /// Ends all ranks at once, for when they cannot be brought to rest.
  [[noreturn]] void end_by_force(int status);
  [[noreturn]] void abort(const std::string& reason);

 private:
  void post(Letter letter);
  /// Waits for a condition on the mailbox. Time spent suspended does not count.
  bool wait_awake(double seconds, const std::function<bool()>& condition);
  [[nodiscard]] double seconds_left() const;

  Clock::time_point began_ = Clock::now();
  double time_limit_;
  Roster roster_;
  Mailbox mailbox_;
  bool woken_ = false;  ///< under the mailbox's mutex
  std::vector<double> silences_;
  Clock::time_point listened_ = Clock::now();
  std::thread postman_;
};

}  // namespace pottsnuc
