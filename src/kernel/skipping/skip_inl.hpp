// The loop of the skipping path; defects.hpp has the idea. Compiled once for each instruction set.

#include "kernel/skipping/defects.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Short-lived, so that its copies of constants can stay in registers.
class Skipper {
 public:
  HWY_INLINE Skipper(SequentialRun& run, Defects& defects)
      : run_(run),
        defects_(defects),
        notes_(defects.notes.data()),
        readers_(defects.readers.data()),
        ring_mask_(static_cast<std::int64_t>(defects.notes.size()) - 1),
        delays_{run.sites, run.sites - 1, 1, run.size, run.sites - run.size},
        initial_(run.initial) {}

  HWY_INLINE std::int64_t run(std::int64_t stop, std::int64_t most) {
    const QuickUpdate update(run_.table);
    for (;;) {
      std::int64_t time = run_.marks.front();
      for (; time < std::min(stop, defects_.first_queued) && settle_lone_mark(time);
           time = run_.marks.front()) {
        run_.marks.pop();
        if (HWY_UNLIKELY(more_than(most, time))) return time + 1;
      }
      const bool marked = time <= defects_.first_queued;
      time = std::min(time, defects_.first_queued);
      if (time >= stop) return stop;
      if (HWY_UNLIKELY(marked)) run_.marks.pop();
      unqueue(time);
      const Neighbourhood around{run_.table.background.bytes ^ (note(time) << 8U >> 8U)};
      const State state = update(around, marked, run_.uniforms.top_byte(time), run_.uniforms, time);
      if (state == initial_) continue;
      add(time, state);
      if (HWY_UNLIKELY(more_than(most, time))) return time + 1;
    }
  }

  /// Records a defect, and tells its readers.
  HWY_INLINE void add(std::int64_t time, State state) {
    const Uniforms uniforms = run_.uniforms;
    unsigned doubts = 0;
    HWY_UNROLL(5)
    for (int slot = Neighbourhood::kDown; slot >= Neighbourhood::kSelf; --slot) {
      const std::int64_t reader = time + delays_[slot];
      // The update a sweep from now reads nothing earlier than this one.
      const std::uint64_t sum =
          (slot == Neighbourhood::kSelf ? 0 : note(reader)) + message(state, slot);
      write_note(reader, sum);
      const Defects::SafeBytes& safe = defects_.safe[sum >> 8 * Defects::kTallySlot];
      doubts += doubts + (uniforms.top_byte(reader) - safe.first >= safe.count ? 1U : 0U);
    }
    record(time, state, doubts);
  }

  HWY_INLINE void unqueue(std::int64_t time) {
    std::int64_t first = MarkTimes::kNever;
    HWY_UNROLL(5)
    for (TimeQueue& queue : defects_.queues) {
      queue.pop_if(queue.front() == time);
      first = std::min(first, queue.front());
    }
    defects_.first_queued = first;
  }

 private:
  [[nodiscard]] HWY_INLINE bool has_note(std::int64_t time) const {
    return readers_[time & ring_mask_] == time;
  }

  [[nodiscard]] HWY_INLINE std::uint64_t note(std::int64_t time) const {
    return notes_[time & ring_mask_] & -static_cast<std::uint64_t>(has_note(time));
  }

  HWY_INLINE void write_note(std::int64_t time, std::uint64_t contents) {
    readers_[time & ring_mask_] = time;
    notes_[time & ring_mask_] = contents;
  }

  [[nodiscard]] HWY_INLINE std::uint64_t message(State state, unsigned slot) const {
    const std::uint64_t tally = slot == Neighbourhood::kSelf ? Defects::kSelfTally : 1;
    return Neighbourhood::in_slot(state ^ initial_, slot) +
           Neighbourhood::in_slot(tally, Defects::kTallySlot);
  }

  /// Carries out the next mark from its plan, unless it or one of its readers knows of a defect.
  HWY_INLINE bool settle_lone_mark(std::int64_t time) {
    if (HWY_UNLIKELY(time > defects_.planned_until)) plan_marks(run_, defects_);
    const std::uint64_t plan = defects_.plans[run_.marks.index()];
    const State birth = run_.table.births[1][plan & 255U];
    if (HWY_UNLIKELY(has_note(time) || birth == ByteTable::kUndecided)) return false;
    if (birth == initial_) return true;
    HWY_UNROLL(4)
    for (unsigned slot = Neighbourhood::kRight; slot <= Neighbourhood::kDown; ++slot) {
      if (HWY_UNLIKELY(has_note(time + delays_[slot]))) return false;
    }
    HWY_UNROLL(5)
    for (unsigned slot = Neighbourhood::kSelf; slot <= Neighbourhood::kDown; ++slot) {
      write_note(time + delays_[slot], message(birth, slot));
    }
    record(time, birth, static_cast<unsigned>(plan >> 8U));
    return true;
  }

  /// `doubts` has a bit for each slot whose reader may be a defect too.
  HWY_INLINE void record(std::int64_t time, State state, unsigned doubts) {
    defects_.log[defects_.end++ & defects_.log_mask] = time << 8U | state;
    for (; doubts != 0; doubts &= doubts - 1) {
      const int slot = std::countr_zero(doubts);
      defects_.queues[slot].push(time + defects_.delays[slot]);
      defects_.first_queued = std::min(defects_.first_queued, time + defects_.delays[slot]);
    }
  }

  /// Whether that many defects are exceeded just after the update at `time`.
  [[nodiscard]] HWY_INLINE bool more_than(std::int64_t most, std::int64_t time) const {
    return defects_.log[(defects_.end - 1 - most) & defects_.log_mask] >> 8U >
           time - delays_[Neighbourhood::kSelf];
  }

  SequentialRun& run_;
  Defects& defects_;
  std::uint64_t* notes_;
  std::int64_t* readers_;
  std::int64_t ring_mask_;
  std::array<std::int64_t, 5> delays_;
  State initial_;
};

/// Makes the updates before `stop`, but pauses if there come to be more than `most` defects.
/// Gives the time of the next update.
inline std::int64_t skip_until(SequentialRun& run, Defects& defects, std::int64_t stop,
                               std::int64_t most) {
  return Skipper(run, defects).run(stop, most);
}

/// Enters the defects of the lattice, as left by the sweep that ended at `time`.
inline void enter_defects(SequentialRun& run, Defects& defects, std::int64_t time) {
  Skipper skipper(run, defects);
  const State* const lattice = run.lattice.data();
  for (std::int64_t first = 0; first < run.sites; first += kLanes) {
    std::uint64_t found = bits_of(hn::Ne(load(lattice + first), hn::Set(Bytes(), run.initial)));
    for (; found != 0; found &= found - 1) {
      const std::int64_t site = first + std::countr_zero(found);
      if (site >= run.sites) break;
      const std::int64_t born = time - run.sites + site;
      while (defects.first_queued <= born) skipper.unqueue(defects.first_queued);
      skipper.add(born, lattice[site]);
    }
  }
  while (defects.first_queued < time) skipper.unqueue(defects.first_queued);
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
