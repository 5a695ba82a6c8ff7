#pragma once

#include <functional>
#include <limits>
#include <vector>

#include "parallel/messages.hpp"

namespace pottsnuc {

/// Decides what each worker does next. It uses neither MPI nor a clock, so it can be tested and
/// simulated on its own.
class Dispatcher {
 public:
  using Send = std::function<void(int worker, Instruction instruction)>;

  Dispatcher(Campaign& campaign, int workers, double checkpoint_seconds, Send send);

  /// Gives work to idle workers. Call it at the start, and after exclude() and readmit().
  void assign_work();
  /// Records the report in the campaign, and sends the next instruction. A stale report is ignored.
  /// Returns what Campaign::apply decided.
  std::optional<Decision> receive(int worker, Report report);
  /// Whether the worker's next report is about a batch that exclude() has taken from it.
  [[nodiscard]] bool owes_stale_report(int worker) const {
    return state_of(worker).owes_stale_report;
  }

  /// Stops using a worker, and returns its batch to the queue. Another worker continues its current
  /// run from the last checkpoint.
  void exclude(int worker);
  /// Undoes exclude(). A worker that owes a stale report gets work only after sending it.
  void readmit(int worker);
  [[nodiscard]] bool is_excluded(int worker) const { return state_of(worker).excluded; }

  /// From now on, workers checkpoint and return their runs, and no run is started.
  void stop() { stopping_ = true; }
  /// Shortens the slices, so that all workers report when the time is up.
  void set_seconds_left(double seconds) { seconds_left_ = seconds; }

  /// Whether no report is outstanding, other than stale ones.
  [[nodiscard]] bool all_idle() const { return busy_ == 0; }
  [[nodiscard]] bool has_idle() const { return !idle_.empty(); }

 private:
  struct WorkerState {
    Batch batch;
    double held_seconds = 0;  ///< how long it has worked on this batch
    bool excluded = false;
    bool owes_stale_report = false;
  };

  WorkerState& state_of(int worker) { return states_[static_cast<std::size_t>(worker)]; }
  [[nodiscard]] const WorkerState& state_of(int worker) const {
    return states_[static_cast<std::size_t>(worker)];
  }
  [[nodiscard]] Instruction instruction(Instruction::Kind kind) const;
  [[nodiscard]] Assignment assignment(const Batch& batch) const;

  Campaign& campaign_;
  double checkpoint_seconds_;
  double slice_seconds_;
  double seconds_left_ = std::numeric_limits<double>::infinity();
  Scheduler scheduler_;
  Send send_;
  std::vector<WorkerState> states_;
  std::vector<int> idle_;
  int busy_ = 0;
  bool stopping_ = false;
};

}  // namespace pottsnuc
