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

  /// Gives work to idle workers. Needed at the start, and after write_off() and readmit().
  void hand_out();
  /// Records the report in the campaign, and answers it. A late one changes nothing.
  void receive(int worker, Report report);
  /// Whether the worker's next report is of a batch that was taken from it.
  [[nodiscard]] bool is_late(int worker) const { return post_of(worker).late; }

  /// Takes the worker's batch back, and gives it no more. Its run goes on from the last checkpoint.
  void write_off(int worker);
  /// It may have work again, once it has made any report that it owes.
  void readmit(int worker);
  [[nodiscard]] bool is_written_off(int worker) const { return post_of(worker).written_off; }

  /// From now on, runs are handed back and none are begun.
  void stop() { stopping_ = true; }
  /// Shortens the slices, so that all workers report when the time is up.
  void set_seconds_left(double seconds) { seconds_left_ = seconds; }

  /// Whether no report is awaited, late ones aside.
  [[nodiscard]] bool all_idle() const { return busy_ == 0; }
  [[nodiscard]] bool has_idle() const { return !idle_.empty(); }

 private:
  struct Post {
    Batch batch;
    double held_seconds = 0;
    bool written_off = false;
    bool late = false;
  };

  Post& post_of(int worker) { return posts_[static_cast<std::size_t>(worker)]; }
  [[nodiscard]] const Post& post_of(int worker) const {
    return posts_[static_cast<std::size_t>(worker)];
  }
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
  int busy_ = 0;
  bool stopping_ = false;
};

}  // namespace pottsnuc
