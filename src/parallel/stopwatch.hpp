#pragma once

#include <algorithm>
#include <chrono>
#include <ctime>
#include <utility>

namespace pottsnuc {

/// Measures consecutive intervals of computation on one thread, and leaves out the time in which
/// the process was suspended: by Ctrl-Z, by a scheduler, or in a frozen container.
///
/// Short intervals are measured by the wall clock, because reading the thread's CPU clock takes
/// longer than the shortest runs, and some sandboxes advance it only every 10 ms. An interval that
/// is long enough to contain a suspension counts for no more than its CPU time.
class Stopwatch {
 public:
  using Clock = std::chrono::steady_clock;

  /// Begins an interval. Call it on the thread that computes.
  void restart() {
    lap_end_ = cpu_read_at_ = Clock::now();
    cpu_seconds_ = thread_cpu_seconds();
  }

  /// Returns the seconds of the current interval, and begins the next.
  double lap() {
    const auto now = Clock::now();
    const Seconds wall = now - std::exchange(lap_end_, now);
    if (now - cpu_read_at_ < kLongInterval) return wall.count();
    cpu_read_at_ = now;
    const double before = std::exchange(cpu_seconds_, thread_cpu_seconds());
    return wall < kLongInterval ? wall.count() : std::min(wall.count(), cpu_seconds_ - before);
  }

  [[nodiscard]] Clock::time_point end_of_lap() const { return lap_end_; }

 private:
  using Seconds = std::chrono::duration<double>;
  static constexpr Seconds kLongInterval{0.05};

  static double thread_cpu_seconds() {
    timespec used{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return static_cast<double>(used.tv_sec) + 1e-9 * static_cast<double>(used.tv_nsec);
  }

  Clock::time_point lap_end_;
  Clock::time_point cpu_read_at_;
  double cpu_seconds_ = 0;
};

}  // namespace pottsnuc
