#pragma once

// The state of the skipping path. On a helical lattice a run is one recurrence in time: the update
// at t reads the results of t - 1, t - L, t - N + L, t - N + 1 and t - N. A defect is an update
// that does not end in the initial state. It tells the five later updates that read it, and
// queues only those whose top byte might make them defects too. All others are never carried out.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernel/sequential_run.hpp"

namespace pottsnuc {

/// Rising times, with kNever behind the last.
class TimeQueue {
 public:
  explicit TimeQueue(std::size_t capacity)
      : times_(capacity, MarkTimes::kNever), mask_(capacity - 1) {}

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
  std::vector<std::int64_t> times_;
  std::uint32_t mask_;
  std::uint32_t head_ = 0;
  std::uint32_t tail_ = 0;
};

struct Defects {
  /// A note tells a coming update about the defects that it reads. From the low end: their states
  /// XOR the initial one, in the slots of a Neighbourhood; their tally, in which a neighbour counts
  /// 1 and the site itself 8; and the lap of the ring, so that old notes need no erasing.
  static constexpr unsigned kTallyShift = 40;
  static constexpr unsigned kLapShift = 44;
  static constexpr unsigned kSelfTally = 8;

  /// The top bytes with which an unmarked update surely ends in the initial state.
  struct SafeBytes {
    std::uint16_t first = 0;
    std::uint16_t count = 0;
  };

  /// Larger lattices would need too large a ring.
  static constexpr std::int64_t kMaxSites = (1 << 18) - 1;

  /// Holds up to `most` defects at a time.
  Defects(const SequentialRun& run, std::int64_t most);

  /// The clock must stay below this, or laps would repeat.
  [[nodiscard]] std::int64_t horizon() const {
    return (std::int64_t{1} << (ring_bits + 64 - kLapShift)) - (std::int64_t{4} << ring_bits);
  }
  void clear();
  /// Forgets the defects before `time`, and gives the number of the others.
  std::int64_t count_since(std::int64_t time) {
    oldest = std::max(oldest, end - log_mask);
    while (oldest < end && log[oldest & log_mask] >> 8U < time) ++oldest;
    return end - oldest;
  }

  std::int64_t capacity;
  unsigned ring_bits;
  std::vector<std::uint64_t> notes;  ///< a ring, by time
  std::array<SafeBytes, 16> safe{};  ///< by tally

  std::int64_t log_mask;
  std::vector<std::int64_t> log;  ///< a ring of time << 8 | state
  std::int64_t oldest = 0;
  std::int64_t end = 0;

  /// The updates to carry out, queued by a defect 1, L, N - L, N - 1 and N updates earlier.
  std::array<TimeQueue, 4> queues;
  std::int64_t first_queued = MarkTimes::kNever;
};

}  // namespace pottsnuc
