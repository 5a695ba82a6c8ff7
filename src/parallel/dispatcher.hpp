#pragma once

#include <functional>
#include <limits>
#include <vector>

#include "parallel/messages.hpp"

namespace pottsnuc {

/// The master's decisions, apart from how messages travel and what the time is.
class Dispatcher {
 public:
  using Send = std::function<void(int worker, Instruction instruction)>;

  Dispatcher(Campaign& campaign, int workers, double checkpoint_seconds, Send send);

  /// Gives work to idle workers. Needed once, at the start.
  void hand_out();
  /// Records the report in the campaign, and answers it.
  void receive(int worker, Report report);
  /// From now on, runs are handed back and none are begun.
  void stop() { stopping_ = true; }
  /// Shortens the slices, so that all workers report when the time is up.
  void set_seconds_left(double seconds) { seconds_left_ = seconds; }

  [[nodiscard]] bool all_idle() const { return idle_.size() == posts_.size(); }

 private:
  struct Post {
    Batch batch;
    double held_seconds = 0;
  };

  [[nodiscard]] Instruction instruction(Instruction::Kind kind) const;
  [[nodiscard]] Assignment assignment(const Batch& batch) const;

  Campaign& campaign_;
  double checkpoint_seconds_;
  double slice_seconds_;
  double seconds_left_ = std::numeric_limits<double>::infinity();
  Scheduler scheduler_;
  Send send_;
  std::vector<Post> posts_;
  std::vector<int> idle_;
  bool stopping_ = false;
};

}  // namespace pottsnuc
