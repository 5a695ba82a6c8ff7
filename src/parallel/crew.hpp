#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "parallel/messages.hpp"
#include "parallel/world.hpp"

namespace pottsnuc {

inline constexpr double kLongestMasterNap = 0.002;
inline constexpr double kLongestWorkerNap = 0.02;

/// MPI cannot wake a sleeper, so ranks poll. A nap that is a small part of the silence so far keeps
/// both the delay and the cost of polling small, whether messages are frequent or rare.
inline double nap_seconds(double silence, double longest) {
  return std::clamp(silence / 16, 20e-6, longest);
}

/// The workers as the master sees them: the other ranks, and perhaps a thread of its own.
class Crew {
 public:
  Crew(World& world, bool with_thread, const std::atomic<bool>& stop);

  [[nodiscard]] int size() const { return world_.size() - (thread_.joinable() ? 0 : 1); }
  void send(int worker, Instruction instruction);
  /// Sleeps until a report comes, or for about so long.
  std::optional<std::pair<int, Report>> receive(double seconds);

 private:
  // The thread comes last, so that a few long runs leave the master's core alone.
  [[nodiscard]] int thread_worker() const { return world_.size() - 1; }
  void run_thread(const std::stop_token& quit, const std::atomic<bool>& stop);

  World& world_;
  Clock::time_point last_traffic_ = Clock::now();
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::optional<Instruction> to_thread_;
  std::optional<Report> from_thread_;
  std::jthread thread_;
};

/// The whole life of every rank but the master: follows instructions until it is dismissed.
void serve(World& world, const std::atomic<bool>& stop);
/// The master's last word, when all workers are idle.
void dismiss(World& world);

}  // namespace pottsnuc
