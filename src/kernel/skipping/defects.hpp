#pragma once

// The state of the skipping path. On a helical lattice a run is one recurrence in time: the update
// at t reads the results of t - 1, t - L, t - N + L, t - N + 1 and t - N. A defect is an update
// that does not end in the initial state. It tells the five later updates that read it, and
// queues only those whose top byte might make them defects too. All others are never carried out.
//
// Notes are kept in a ring. On a large lattice it spans only some rows, and the three readers in
// the next sweep are told when the ring comes to them.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernel/sequential/run.hpp"

namespace pottsnuc {

/// Rising times, in a ring, with kNever behind the last.
class TimeQueue {
 public:
  /// `capacity` is a power of 2.
  void reserve(std::size_t capacity) {
    times_.assign(capacity, MarkTimes::kNever);
    mask_ = static_cast<std::uint32_t>(capacity - 1);
  }

  [[nodiscard]] std::int64_t front() const { return times_[head_]; }
  void pop_if(bool wanted) { head_ = (head_ + (wanted ? 1 : 0)) & mask_; }
  void push(std::int64_t time) {
    times_[tail_] = time;
    tail_ = (tail_ + 1) & mask_;
    times_[tail_] = MarkTimes::kNever;
  }
  void clear() {
    head_ = tail_ = 0;
    times_[0] = MarkTimes::kNever;
  }

 private:
  std::uint32_t head_ = 0;
  std::uint32_t tail_ = 0;
  std::uint32_t mask_ = 0;
  std::vector<std::int64_t> times_;
};

struct Defects {
  /// A note tells an update about the defects that it reads. It has their states XOR the initial
  /// one, in the slots of a Neighbourhood, and a tally in its top byte, in which a neighbour counts
  /// 1 and the site itself 8.
  static constexpr unsigned kTallySlot = 7;
  static constexpr unsigned kSelfTally = 8;

  /// The top bytes with which an unmarked update surely ends in the initial state.
  struct SafeBytes {
    std::uint32_t first = 0;
    std::uint32_t count = 0;
  };

  struct Note {
    std::int64_t reader = 0;  ///< the time that it is for, so that none needs erasing
    std::uint64_t contents = 0;
  };

  /// In `doubts`: the readers' bytes have not been looked at.
  static constexpr std::uint8_t kNoPlan = 128;

  /// Holds up to `most` defects at a time.
  Defects(const SequentialRun& run, std::int64_t most);

  /// Forgets all defects. Their notes stay.
  void clear();
  /// Forgets all times, so that the clock can be set back.
  void erase();
  /// Forgets the defects before `time`, and gives the number of the others.
  std::int64_t count_since(std::int64_t time) {
    oldest = std::max(oldest, end - log_mask);
    while (oldest < end && log[oldest & log_mask] >> 8U < time) ++oldest;
    return end - oldest;
  }

  /// Calls visit(time, state) for each defect that is not forgotten, the oldest first.
  void for_each(const auto& visit) const {
    for (std::int64_t k = oldest; k < end; ++k) {
      visit(log[k & log_mask] >> 8U, static_cast<State>(log[k & log_mask]));
    }
  }

  /// By slot: how much later the update comes that reads a defect there.
  std::array<std::int64_t, 5> delays;
  std::array<SafeBytes, 16> safe{};  ///< by tally
  std::vector<Note> notes;           ///< a ring, by time
  /// Whether the ring is shorter than a sweep.
  bool large;

  std::int64_t log_mask;
  std::vector<std::int64_t> log;  ///< a ring of time << 8 | state
  std::int64_t oldest = 0;
  std::int64_t end = 0;

  /// For a large lattice: the first defect whose far readers are yet to be told, the time before
  /// which all readers have been told, and beside the log what a mark's plan said of its readers.
  std::int64_t untold = 0;
  std::int64_t told_until = 0;
  std::vector<std::uint8_t> doubts;

  /// The updates to carry out, by the slot of the defect that queued them.
  std::array<TimeQueue, 5> queues;
  std::int64_t first_queued = MarkTimes::kNever;

  /// For each mark of the batch: its top byte, and above that one bit for each slot, set if a lone
  /// defect born there would have to queue the reader.
  std::array<std::uint64_t, MarkTimes::kBatch> plans{};
  std::int64_t planned_until = 0;
};

}  // namespace pottsnuc
