// The main loop of the skipping path; skip_state.hpp explains the method.

#include "kernel/skipping/skip_state.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// An object lives for only one call, so that the compiler can keep its members in registers.
template <bool kShortRing, bool kPlain>
class Skipper {
 public:
  HWY_INLINE Skipper(SequentialRun& run, SkipState& skip)
      : run_(run), skip_(skip), pending_(run, skip), initial_(run.initial) {}

  /// Makes the updates before `stop`, but pauses as soon as there are more than `most` defects.
  /// Returns the time of the next update.
  HWY_INLINE std::int64_t run(std::int64_t stop, std::int64_t most) {
    const TableUpdate update(run_.table);
    for (;;) {
      const std::int64_t limit = kShortRing ? std::min(stop, skip_.recorded_until) : stop;
      std::int64_t time = run_.marks.front();
      for (; time < std::min(limit, skip_.first_queued) && update_isolated_mark(time);
           time = run_.marks.front()) {
        run_.marks.pop();
        if (HWY_UNLIKELY(more_than(most, time))) return time + 1;
      }
      const bool marked = time <= skip_.first_queued;
      time = std::min(time, skip_.first_queued);
      if (time >= limit) {
        if (kShortRing && advance_ring(time, stop)) continue;
        return stop;
      }
      if (HWY_UNLIKELY(marked)) run_.marks.pop();
      dequeue(time);
      const State state = next_state(update, time, marked);
      if (state == initial_) continue;
      add(time, state);
      if (HWY_UNLIKELY(more_than(most, time))) return time + 1;
    }
  }

  /// Records all defects of the lattice, as if the sweep that ended at `time` had just created
  /// them.
  HWY_INLINE void load_defects(std::int64_t time) {
    for (std::int64_t block = 0; block < run_.map.blocks(); ++block) {
      for (std::uint64_t bits = run_.map.words()[block]; bits != 0; bits &= bits - 1) {
        const std::int64_t site = 64 * block + std::countr_zero(bits);
        if (!kPlain && run_.masks.is_fixed(site)) continue;
        const std::int64_t created = time - run_.sites + site;
        // As in a run, the first row is recorded for its far dependents before the last row is
        // recorded for its near ones.
        if (kShortRing && created >= time - run_.size) reach_last_row(time);
        if (skip_.first_queued <= created) drop_before(created + 1);
        add(created, run_.lattice.data()[site]);
      }
    }
    if (kShortRing) reach_last_row(time);
    drop_before(time);
    if constexpr (!kPlain) {
      skip_.exposed.seek(run_.uniforms, time);
      skip_.first_queued = std::min(skip_.first_queued, skip_.exposed.front());
    }
  }

 private:
  /// The dependents for which a defect is recorded as soon as it appears.
  static constexpr unsigned kRecordedAtOnce =
      kShortRing ? PendingUpdates::kNear : PendingUpdates::kNear | PendingUpdates::kFar;

  [[nodiscard]] HWY_INLINE State next_state(const TableUpdate& update, std::int64_t time,
                                            bool marked) const {
    Neighbourhood around{run_.table.background.bytes ^ (pending_.read(time) << 8U >> 8U)};
    unsigned first_missing = 0;
    if constexpr (!kPlain) {
      if (run_.masks.is_fixed(time)) return initial_;  // which stands for no defect
      around.bytes ^= surroundings_at(run_, skip_, time).bytes;
      if (run_.masks.has_missing_neighbours) first_missing = around.first_missing();
    }
    return update(around, marked, run_.uniforms.top_byte(time), run_.uniforms, time, first_missing);
  }

  /// These two serve load_defects(), and are not inlined, to shorten the build.
  HWY_NOINLINE void reach_last_row(std::int64_t end) { advance_ring(end - run_.size, end); }
  HWY_NOINLINE void drop_before(std::int64_t time) {
    while (skip_.first_queued < time) dequeue(skip_.first_queued);
  }

  /// Logs a new defect, records it for its dependents and queues the candidates.
  HWY_INLINE void add(std::int64_t time, State state) {
    log_defect(time, state, SkipState::kNoLookahead);
    queue(time, record<kRecordedAtOnce>(time, state));
  }

  /// Records a defect for those of its dependents that are in a set, and returns the candidates.
  template <unsigned kWanted>
  HWY_INLINE unsigned record(std::int64_t time, State state) {
    if (!kPlain && HWY_UNLIKELY(is_irregular(run_, skip_, time))) {
      return add_irregular(run_, skip_, time, state, kWanted);
    }
    return pending_.add<kWanted>(time, state);
  }

  /// Carries out the next marked update from its lookahead. Returns false, having done nothing, if
  /// the top byte does not decide it or if it or one of its dependents reads another defect. The
  /// lookahead assumes helical links, so it also returns false at an irregular or fixed site.
  HWY_INLINE bool update_isolated_mark(std::int64_t time) {
    if (HWY_UNLIKELY(time > skip_.looked_ahead_until)) look_ahead(run_, skip_);
    const std::uint64_t lookahead = skip_.lookahead[run_.marks.index()];
    const State state = run_.table.next_in_background[1][lookahead & 255U];
    if (HWY_UNLIKELY(pending_.has(time) || state == ByteTable::kUndecided)) return false;
    if (!kPlain && HWY_UNLIKELY(is_irregular(run_, skip_, time) || run_.masks.is_fixed(time)))
      return false;
    if (state == initial_) return true;
    if (HWY_UNLIKELY(!pending_.add_if_first<kRecordedAtOnce>(time, state))) return false;
    const auto candidates = static_cast<unsigned>(lookahead >> 8U);
    log_defect(time, state, candidates);
    queue(time, candidates & kRecordedAtOnce);
    return true;
  }

  /// Advances a short ring to `next`, the time of the next mark or candidate, and records the
  /// logged defects for the far dependents that now fit in it. Returns false if nothing happens
  /// before `stop`.
  HWY_INLINE bool advance_ring(std::int64_t next, std::int64_t stop) {
    const std::int64_t far_delay = run_.sites - run_.size;
    const auto entry = [&] { return skip_.log[skip_.first_unrecorded & skip_.log_mask]; };
    if (skip_.first_unrecorded < skip_.end) next = std::min(next, (entry() >> 8U) + far_delay);
    if (next >= stop) return false;
    skip_.recorded_until = next + std::ssize(skip_.pending) - run_.size;
    for (; skip_.first_unrecorded < skip_.end; ++skip_.first_unrecorded) {
      const std::int64_t time = entry() >> 8U;
      if (time + far_delay >= skip_.recorded_until) break;
      const auto state = static_cast<State>(entry());
      const unsigned candidates = skip_.candidates[skip_.first_unrecorded & skip_.log_mask];
      const bool isolated = candidates != SkipState::kNoLookahead &&
                            pending_.add_if_first<PendingUpdates::kFar>(time, state);
      queue(time, isolated ? candidates & PendingUpdates::kFar
                           : record<PendingUpdates::kFar>(time, state));
    }
    return true;
  }

  HWY_INLINE void log_defect(std::int64_t time, State state, unsigned candidates) {
    const std::int64_t place = skip_.end++ & skip_.log_mask;
    skip_.log[place] = time << 8U | state;
    if (kShortRing) skip_.candidates[place] = static_cast<std::uint8_t>(candidates);
  }

  /// Queues those dependents of the defect at `time` that are in the set `candidates`.
  HWY_INLINE void queue(std::int64_t time, unsigned candidates) {
    for (; candidates != 0; candidates &= candidates - 1) {
      const int link = std::countr_zero(candidates);
      skip_.queues[link].push(time + skip_.delays[link]);
      skip_.first_queued = std::min(skip_.first_queued, time + skip_.delays[link]);
    }
  }

  HWY_INLINE void dequeue(std::int64_t time) {
    if (!kPlain && time == skip_.exposed.front()) skip_.exposed.pop(run_.uniforms);
    std::int64_t first = kPlain ? MarkTimes::kNever : skip_.exposed.front();
    HWY_UNROLL(7)
    for (unsigned link = 0; link < (kPlain ? SkipState::kHelicalLinks : SkipState::kLinks);
         ++link) {
      TimeQueue& times = skip_.queues[link];
      times.pop_if(times.front() == time);
      first = std::min(first, times.front());
    }
    skip_.first_queued = first;
  }

  /// Whether there are more than `most` defects just after the update at `time`.
  [[nodiscard]] HWY_INLINE bool more_than(std::int64_t most, std::int64_t time) const {
    return skip_.log[(skip_.end - 1 - most) & skip_.log_mask] >> 8U > time - run_.sites;
  }

  SequentialRun& run_;
  SkipState& skip_;
  PendingUpdates pending_;
  State initial_;
};

template <bool kPlain>
std::int64_t skip_until(SequentialRun& run, SkipState& skip, std::int64_t stop, std::int64_t most) {
  if (skip.short_ring) return Skipper<true, kPlain>(run, skip).run(stop, most);
  return Skipper<false, kPlain>(run, skip).run(stop, most);
}

template <bool kPlain>
void load_defects(SequentialRun& run, SkipState& skip, std::int64_t time) {
  if (skip.short_ring) return Skipper<true, kPlain>(run, skip).load_defects(time);
  Skipper<false, kPlain>(run, skip).load_defects(time);
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
