#pragma once

// Master and worker take turns: each Instruction is answered by one Report, at the latest when its
// time slice is over. So the master never has to interrupt anyone.

#include <chrono>
#include <string>

#include "campaign/scheduler.hpp"

namespace pottsnuc {

using Clock = std::chrono::steady_clock;

inline double seconds_between(Clock::time_point start, Clock::time_point end) {
  return std::chrono::duration<double>(end - start).count();
}

/// A batch, with all that it takes to run it.
struct Assignment {
  Batch batch;
  RunSettings settings;
  Seed seed{};
  std::int64_t first_of_seed = 0;  ///< the replica that is number 0 under this seed
  std::int64_t traces = 0;
  std::int64_t snapshots = 0;
  Unfinished resumed;  ///< what is known of the batch's first run

  void serialize(auto& archive) {
    archive(batch, settings, seed, first_of_seed, traces, snapshots, resumed);
  }
};

struct Instruction {
  enum class Kind : std::uint8_t {
    begin,      ///< the assignment
    carry_on,   ///< with the run in hand, and no further
    hand_back,  ///< the run in hand, saved
  };

  Kind kind = Kind::begin;
  double slice_seconds = 0;
  double checkpoint_seconds = 0;
  std::optional<Assignment> assignment;

  void serialize(auto& archive) { archive(kind, slice_seconds, checkpoint_seconds, assignment); }
};

/// Replicas of the batch that the update does not mention go back to the master.
struct Report {
  Update update;
  bool holds_run = false;  ///< the worker still has update.current, and waits to hear what to do
  bool signalled = false;  ///< it was told to stop
  double seconds = 0;
  std::string failure;

  void serialize(auto& archive) { archive(update, holds_run, signalled, seconds, failure); }
};

}  // namespace pottsnuc
