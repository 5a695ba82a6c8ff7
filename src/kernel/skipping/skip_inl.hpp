// The loop of the skipping path; defects.hpp has the idea. Compiled once for each instruction set.

#include "kernel/skipping/defects.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Short-lived, so that its copies of constants can stay in registers.
template <bool kLarge>
class Skipper {
 public:
  HWY_INLINE Skipper(SequentialRun& run, Defects& defects)
      : run_(run), defects_(defects), notes_(run, defects), initial_(run.initial) {}

  /// Makes the updates before `stop`, but pauses if there come to be more than `most` defects.
  /// Gives the time of the next update.
  HWY_INLINE std::int64_t run(std::int64_t stop, std::int64_t most) {
    const QuickUpdate update(run_.table);
    for (;;) {
      const std::int64_t limit = kLarge ? std::min(stop, defects_.told_until) : stop;
      std::int64_t time = run_.marks.front();
      for (; time < std::min(limit, defects_.first_queued) && settle_lone_mark(time);
           time = run_.marks.front()) {
        run_.marks.pop();
        if (HWY_UNLIKELY(more_than(most, time))) return time + 1;
      }
      const bool marked = time <= defects_.first_queued;
      time = std::min(time, defects_.first_queued);
      if (time >= limit) {
        if (kLarge && move_ring(time, stop)) continue;
        return stop;
      }
      if (HWY_UNLIKELY(marked)) run_.marks.pop();
      unqueue(time);
      const Neighbourhood around{run_.table.background.bytes ^ (notes_.read(time) << 8U >> 8U)};
      const State state = update(around, marked, run_.uniforms.top_byte(time), run_.uniforms, time);
      if (state == initial_) continue;
      add(time, state);
      if (HWY_UNLIKELY(more_than(most, time))) return time + 1;
    }
  }

  /// Enters the defects of the lattice, as left by the sweep that ended at `time`.
  HWY_INLINE void enter(std::int64_t time) {
    for (std::int64_t block = 0; block < run_.map.blocks(); ++block) {
      for (std::uint64_t bits = run_.map.words()[block]; bits != 0; bits &= bits - 1) {
        const std::int64_t site = 64 * block + std::countr_zero(bits);
        const std::int64_t born = time - run_.sites + site;
        // As in a run, the first row's far readers are told before the last row's near ones.
        if (kLarge && born >= time - run_.size) move_ring(time - run_.size, time);
        while (defects_.first_queued <= born) unqueue(defects_.first_queued);
        add(born, run_.lattice.data()[site]);
      }
    }
    if (kLarge) move_ring(time - run_.size, time);
    while (defects_.first_queued < time) unqueue(defects_.first_queued);
  }

 private:
  /// The readers that are told at once.
  static constexpr unsigned kAtOnce = kLarge ? Notes::kNear : Notes::kNear | Notes::kFar;

  /// Records a defect, and tells its readers.
  HWY_INLINE void add(std::int64_t time, State state) {
    record(time, state, Defects::kNoPlan);
    queue(time, notes_.add<kAtOnce>(time, state));
  }

  /// Carries out the next mark from its plan, unless it or one of its readers knows of a defect.
  HWY_INLINE bool settle_lone_mark(std::int64_t time) {
    if (HWY_UNLIKELY(time > defects_.planned_until)) plan_marks(run_, defects_);
    const std::uint64_t plan = defects_.plans[run_.marks.index()];
    const State birth = run_.table.births[1][plan & 255U];
    if (HWY_UNLIKELY(notes_.has(time) || birth == ByteTable::kUndecided)) return false;
    if (birth == initial_) return true;
    if (HWY_UNLIKELY(!notes_.add_if_first<kAtOnce>(time, birth))) return false;
    const auto doubts = static_cast<unsigned>(plan >> 8U);
    record(time, birth, doubts);
    queue(time, doubts & kAtOnce);
    return true;
  }

  /// Given the next update that is known to matter, tells the far readers that the ring has room
  /// for. Gives false if nothing happens before `stop`.
  HWY_INLINE bool move_ring(std::int64_t next, std::int64_t stop) {
    const std::int64_t delay = run_.sites - run_.size;
    const auto entry = [&] { return defects_.log[defects_.untold & defects_.log_mask]; };
    if (defects_.untold < defects_.end) next = std::min(next, (entry() >> 8U) + delay);
    if (next >= stop) return false;
    defects_.told_until = next + std::ssize(defects_.notes) - run_.size;
    for (; defects_.untold < defects_.end; ++defects_.untold) {
      const std::int64_t time = entry() >> 8U;
      if (time + delay >= defects_.told_until) break;
      const auto state = static_cast<State>(entry());
      const unsigned doubts = defects_.doubts[defects_.untold & defects_.log_mask];
      const bool lone = doubts != Defects::kNoPlan && notes_.add_if_first<Notes::kFar>(time, state);
      queue(time, lone ? doubts & Notes::kFar : notes_.add<Notes::kFar>(time, state));
    }
    return true;
  }

  HWY_INLINE void record(std::int64_t time, State state, unsigned doubts) {
    const std::int64_t place = defects_.end++ & defects_.log_mask;
    defects_.log[place] = time << 8U | state;
    if (kLarge) defects_.doubts[place] = static_cast<std::uint8_t>(doubts);
  }

  /// `doubts` has a bit for each slot whose reader may be a defect too.
  HWY_INLINE void queue(std::int64_t time, unsigned doubts) {
    for (; doubts != 0; doubts &= doubts - 1) {
      const int slot = std::countr_zero(doubts);
      defects_.queues[slot].push(time + defects_.delays[slot]);
      defects_.first_queued = std::min(defects_.first_queued, time + defects_.delays[slot]);
    }
  }

  HWY_INLINE void unqueue(std::int64_t time) {
    std::int64_t first = MarkTimes::kNever;
    HWY_UNROLL(5)
    for (TimeQueue& times : defects_.queues) {
      times.pop_if(times.front() == time);
      first = std::min(first, times.front());
    }
    defects_.first_queued = first;
  }

  /// Whether that many defects are exceeded just after the update at `time`.
  [[nodiscard]] HWY_INLINE bool more_than(std::int64_t most, std::int64_t time) const {
    return defects_.log[(defects_.end - 1 - most) & defects_.log_mask] >> 8U > time - run_.sites;
  }

  SequentialRun& run_;
  Defects& defects_;
  Notes notes_;
  State initial_;
};

inline std::int64_t skip_until(SequentialRun& run, Defects& defects, std::int64_t stop,
                               std::int64_t most) {
  if (defects.large) return Skipper<true>(run, defects).run(stop, most);
  return Skipper<false>(run, defects).run(stop, most);
}

inline void enter_defects(SequentialRun& run, Defects& defects, std::int64_t time) {
  if (defects.large) return Skipper<true>(run, defects).enter(time);
  Skipper<false>(run, defects).enter(time);
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
