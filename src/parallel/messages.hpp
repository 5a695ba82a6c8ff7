#pragma once

// A worker answers each Instruction with exactly one Report, at the latest when the instruction's
// time slice is over. The master therefore never has to interrupt a worker.

#include <chrono>
#include <string>

#include "campaign/scheduler.hpp"

namespace pottsnuc {

using Clock = std::chrono::steady_clock;

inline double seconds_between(Clock::time_point start, Clock::time_point end) {
  return std::chrono::duration<double>(end - start).count();
}

/// A batch of runs, with everything that a worker needs to run it.
struct Assignment {
  Batch batch;
  RunSettings settings;
  Seed seed{};
  std::int64_t first_of_seed = 0;  ///< the replica that is number 0 under this seed
  double precision = 0;            ///< see RunRequest
  Unfinished resumed;              ///< the checkpoint of the batch's first run, if it has one

  void serialize(auto& archive) {
    archive(batch, settings, seed, first_of_seed, precision, resumed);
  }
};

struct Instruction {
  enum class Kind : std::uint8_t {
    begin,         ///< start on the assignment
    continue_run,  ///< continue the current run, but start no other
    return_run,    ///< checkpoint the current run and give it up
  };

  Kind kind = Kind::begin;
  double slice_seconds = 0;
  double checkpoint_seconds = 0;
  std::optional<Assignment> assignment;

  void serialize(auto& archive) { archive(kind, slice_seconds, checkpoint_seconds, assignment); }
};

/// Runs of the batch that the update does not mention return to the master's queue.
struct Report {
  Update update;
  bool holds_run = false;  ///< the worker keeps update.current until its next instruction
  bool signalled = false;  ///< the worker's process has received a stop signal
  double seconds = 0;      ///< spent on this instruction
  std::string failure;

  void serialize(auto& archive) { archive(update, holds_run, signalled, seconds, failure); }
};

}  // namespace pottsnuc
