#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "parallel/messages.hpp"
#include "parallel/world.hpp"

namespace pottsnuc {

/// The workers as the master sees them: the other ranks, and a thread of its own.
class Crew {
 public:
  Crew(World& world, const std::atomic<bool>& stop);

  [[nodiscard]] int size() const { return world_.size(); }
  // The thread comes last, so that a few long runs leave the master's core alone.
  [[nodiscard]] int thread_worker() const { return size() - 1; }
  static int rank_of(int worker) { return worker + 1; }

  void send(int worker, Instruction instruction);
  /// Sleeps until a report comes, but no longer than this.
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

/// The whole life of every rank but the master: follows instructions until it is dismissed.
void serve(World& world, const std::atomic<bool>& stop);

}  // namespace pottsnuc
