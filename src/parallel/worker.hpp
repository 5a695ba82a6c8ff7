#pragma once

#include <atomic>
#include <memory>

#include "parallel/messages.hpp"
#include "parallel/stopwatch.hpp"
#include "sampling/sampler.hpp"

namespace pottsnuc {

/// Executes the master's instructions, on a rank of its own or on the master's second thread.
class Worker {
 public:
  /// Once `stop` is set, the worker checkpoints its run and reports without waiting for the slice
  /// to end.
  explicit Worker(const std::atomic<bool>& stop) : stop_(stop) {}

  /// Does not throw: a failure is described in the report.
  Report execute(Instruction instruction);

 private:
  void take(Assignment assignment);
  [[nodiscard]] RunRequest request() const;
  /// Returns when the batch is done, or in the middle of a run when the slice is over.
  void work(Clock::time_point began, double slice_seconds, Report& report);
  void report_current_run(bool save, Report& report);

  const std::atomic<bool>& stop_;
  Assignment assignment_;  ///< its batch holds the remaining runs; `first` is the current run
  std::unique_ptr<Sampler> sampler_;
  bool has_run_ = false;
  double run_seconds_ = 0;
  Stopwatch stopwatch_;
  Clock::time_point saved_;  ///< when the current run began or was last saved
};

}  // namespace pottsnuc
