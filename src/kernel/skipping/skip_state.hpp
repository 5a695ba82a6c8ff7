#pragma once

// The skipping path, which makes sequential sweeps at a cost proportional to the number of defects.
//
// On a helical lattice a run is a single recurrence in the time t, which counts updates. The update
// at t reads the results of those at t - 1 (left), t - L (up), t - N + L (down), t - N + 1 (right)
// and t - N (the site itself). Here a defect is an update of a free site whose result is not the
// initial state. An unmarked update that reads no defect cannot be a defect, so it need not be
// carried out.
//
// Each defect has five dependent updates, which are the later ones that read it. When a defect
// appears, it is recorded in a PendingUpdate for each of them. The random numbers of the dependents
// can be computed in advance, and the top byte usually shows that a dependent will end in the
// initial state. The other dependents are candidates, and are queued. The test is repeated for
// every defect that a dependent reads, so the last test sees them all. The path then carries out
// only the marked updates and the candidates, in order of time.
//
// Pending updates are kept in a ring buffer, indexed by time. On a large lattice the ring spans
// only a few rows, so that it stays in the cache. A defect is then recorded at once only for its
// two near dependents. It is recorded for the three far ones, which come about a sweep later, when
// the ring reaches them.
//
// Each way in which a dependent reads a defect is a link, with a fixed slot and a fixed delay. A
// periodic lattice has two more links than a helical one. They join the ends of a row, and a defect
// there uses one of them in place of a helical link. The sites that are never quiet are in
// exposed_sites.hpp.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernel/sequential/run.hpp"
#include "kernel/skipping/exposed_sites.hpp"

namespace pottsnuc {

/// A queue of increasing times, in a ring buffer. The front of an empty queue is kNever.
class TimeQueue {
 public:
  /// `capacity` must be a power of 2.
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

struct SkipState {
  /// The top byte of PendingUpdate::contents counts the defects that the update reads. Each
  /// neighbour adds 1 to this count code, and the site itself adds kSelfCount.
  static constexpr unsigned kCountSlot = 7;
  static constexpr unsigned kSelfCount = 8;

  /// The first five links are numbered like their slots. Through kFromFirst, the last site of a
  /// periodic row reads the first, and through kFromLast the first reads the last.
  static constexpr unsigned kFromFirst = 5, kFromLast = 6;
  static constexpr unsigned kHelicalLinks = 5, kLinks = 7;
  static constexpr std::array<std::uint8_t, kLinks> kSlotOfLink{
      Neighbourhood::kSelf, Neighbourhood::kRight, Neighbourhood::kLeft, Neighbourhood::kUp,
      Neighbourhood::kDown, Neighbourhood::kRight, Neighbourhood::kLeft};

  /// The range of top bytes for which an unmarked update is certain to end in the initial state.
  struct SafeBytes {
    std::uint32_t first = 0;
    std::uint32_t count = 0;
  };

  /// The defects that one future update will read.
  struct PendingUpdate {
    /// The time of that update. An entry with any other time is stale, so none needs to be erased.
    std::int64_t dependent = 0;
    /// Each defect's state XOR the initial state, in its slot of a Neighbourhood, and the count
    /// code.
    std::uint64_t contents = 0;
  };

  /// An entry of `candidates` for a defect whose dependents' top bytes have not been examined.
  static constexpr std::uint8_t kNoLookahead = 128;

  /// For each link, the time from an update to the dependent update. The first five are the
  /// distances along the helix to the opposite neighbour (see helical_neighbours), written out so
  /// that the compiler can fold them into the inner loop.
  static std::array<std::int64_t, kLinks> delays_of(const SequentialRun& run) {
    return {run.sites,    run.sites - 1,           1, run.size, run.sites - run.size,
            run.size - 1, run.sites - run.size + 1};
  }

  /// Holds up to `most` defects at a time. The lattice must be as ExposedSites requires.
  SkipState(const SequentialRun& run, const Geometry& geometry, std::int64_t most);

  /// Forgets all defects. Their pending updates stay in the ring.
  void clear();
  /// Removes all stored times, so that the clock can be reset.
  void forget_times();
  /// Forgets the defects from before `time`, and returns the number of the others.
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

  std::array<std::int64_t, kLinks> delays;
  std::array<SafeBytes, 16> safe{};    ///< indexed by count code
  std::vector<PendingUpdate> pending;  ///< a ring buffer, indexed by time
  /// Whether the ring is shorter than a sweep.
  bool short_ring;

  std::int64_t log_mask;
  /// The defects in order of time, as time << 8 | state. This ring buffer holds the entries
  /// numbered from `oldest` up to `end`.
  std::vector<std::int64_t> log;
  std::int64_t oldest = 0;
  std::int64_t end = 0;

  /// These three are used only with a short ring. They are the first entry of the log that is not
  /// yet recorded for its far dependents, the time before which all pending updates are complete,
  /// and for each entry of the log the set of candidates that the lookahead found.
  std::int64_t first_unrecorded = 0;
  std::int64_t recorded_until = 0;
  std::vector<std::uint8_t> candidates;

  /// The candidates, in one queue for each link. Each link has a fixed delay, so each queue is
  /// sorted.
  std::array<TimeQueue, kLinks> queues;
  ExposedSites exposed;
  /// The earliest candidate in `queues` and in `exposed`.
  std::int64_t first_queued = MarkTimes::kNever;

  /// For each mark of the present batch, its top byte in the low 8 bits. Above them is one bit for
  /// each slot, set if that dependent would be a candidate after an isolated defect at the mark.
  std::array<std::uint64_t, MarkTimes::kBatch> lookahead{};
  std::int64_t looked_ahead_until = 0;
};

}  // namespace pottsnuc
