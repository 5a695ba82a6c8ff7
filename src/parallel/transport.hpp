#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "parallel/memory.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc {

enum class Topic : std::uint8_t {
  work,      ///< an Instruction or a Report
  pulse,     ///< a worker's sign of life, and the master's echo
  farewell,  ///< the master's last roll call, and a worker's answer
  release,   ///< all have answered it, so MPI can end
};

struct Letter {
  int rank = 0;  ///< at the other end
  Topic topic = Topic::work;
  Bytes bytes{};
};

/// Who takes part in the job.
struct Roster {
  int rank = 0;
  int size = 1;
  bool on_masters_node = true;
  double patience = 0;             ///< the master's, in seconds
  std::vector<std::string> hosts;  ///< by rank; a worker knows only the master's
  std::vector<Memory> nodes;       ///< the master's first; a worker knows none
};

/// All that the program uses of MPI, for one thread alone. Between its start and its end no call
/// waits for another rank. Long letters go in pieces, so that a slow one shows life all the way.
class Transport {
 public:
  /// Starts MPI, together with all other ranks.
  explicit Transport(double patience);
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  /// Ends MPI, together with all other ranks.
  ~Transport();

  static bool is_open_mpi();
  [[nodiscard]] const Roster& roster() const { return roster_; }

  /// Letters to one rank arrive in the order sent.
  void send(Letter letter);
  [[nodiscard]] bool is_sending() const;
  [[nodiscard]] bool is_sending_to(int rank) const;
  [[nodiscard]] bool is_receiving() const;

  struct News {
    bool moved = false;      ///< whether any piece left or came
    std::vector<int> heard;  ///< the ranks that pieces came from
    std::vector<Letter> letters;
  };
  /// Moves letters on, in both directions.
  News poll();

  /// Has the launcher end all ranks.
  [[noreturn]] static void abort(int status);

 private:
  struct Links;

  Roster roster_;
  std::unique_ptr<Links> links_;
};

}  // namespace pottsnuc
