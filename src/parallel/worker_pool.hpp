#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "parallel/messages.hpp"
#include "parallel/world.hpp"

namespace pottsnuc {

/// The master's view of its workers: one on each other rank, and one on a thread of its own rank.
class WorkerPool {
 public:
  WorkerPool(World& world, const std::atomic<bool>& stop);

  [[nodiscard]] int size() const { return world_.size(); }
  /// The thread is the last worker to get work, so that the master has its core to itself when
  /// there are fewer runs than workers.
  [[nodiscard]] int thread_worker() const { return size() - 1; }
  static int rank_of(int worker) { return worker + 1; }

  void send(int worker, Instruction instruction);
  /// Waits at most `seconds` for a report, and returns it with the number of its worker.
  std::optional<std::pair<int, Report>> receive(double seconds);

 private:
  void run_thread(const std::stop_token& quit, const std::atomic<bool>& stop);

  World& world_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::optional<Instruction> to_thread_;
  std::optional<Report> from_thread_;
  std::jthread thread_;
};

/// The main loop of every rank but the master: executes instructions until the job ends.
void run_worker(World& world, const std::atomic<bool>& stop);

}  // namespace pottsnuc
