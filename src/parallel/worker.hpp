#pragma once

#include <atomic>
#include <memory>

#include "parallel/messages.hpp"
#include "sampling/sampler.hpp"

namespace pottsnuc {

/// Carries out instructions, on a rank of its own or on the master's second thread.
class Worker {
 public:
  /// Once `stop` is set, it saves its run and reports without waiting for the slice to end.
  explicit Worker(const std::atomic<bool>& stop) : stop_(stop) {}

  /// A failure is reported, not thrown.
  Report follow(Instruction instruction);

 private:
  void take(Assignment assignment);
  [[nodiscard]] RunRequest request() const;
  /// Returns when the batch is done, or with a run in hand when the time is up.
  void work(Clock::time_point began, double slice_seconds, Report& report);
  void describe_run_in_hand(bool save, Report& report);

  const std::atomic<bool>& stop_;
  Assignment assignment_;  ///< its batch is what is left; `first` is the run in hand
  std::unique_ptr<Sampler> sampler_;
  bool has_run_ = false;
  double run_seconds_ = 0;
  Clock::time_point saved_;  ///< when the run in hand began or was last saved
};

}  // namespace pottsnuc
