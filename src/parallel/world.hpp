#pragma once

#include <memory>
#include <optional>
#include <string>

#include "parallel/memory.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc {

struct Letter {
  int rank = 0;
  Bytes bytes;
};

/// The ranks of this job: all that the program uses of MPI. Without a launcher it is one rank, and
/// MPI is never started. Use it from the main thread only.
class World {
 public:
  World();
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  ~World();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] const Memory& memory() const { return memory_; }

  /// Returns at once; poll() sees the letter on its way.
  void send(int to, Bytes bytes);
  /// Never waits, since MPI's own waiting keeps a core busy.
  std::optional<Letter> poll();
  /// Whether a letter is still on its way, which large ones need frequent polls for.
  [[nodiscard]] bool is_sending() const;
  /// Ends all ranks at once, for when the master can no longer bring them to rest.
  [[noreturn]] void abort(const std::string& reason) const;

 private:
  struct Outbox;

  int rank_ = 0;
  int size_ = 1;
  Memory memory_ = local_memory();
  std::unique_ptr<Outbox> outbox_;  ///< null if MPI was not started
};

}  // namespace pottsnuc
