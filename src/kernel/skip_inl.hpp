// The loop of the skipping path; defects.hpp has the idea. Compiled once for each instruction set.

#include "kernel/defects.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Short-lived, so that its copies of constants can stay in registers.
class Skipper {
 public:
  HWY_INLINE Skipper(SequentialRun& run, Defects& defects)
      : run_(run),
        defects_(defects),
        update_(run.table),
        uniforms_(run.uniforms),
        notes_(defects.notes.data()),
        ring_bits_(defects.ring_bits),
        ring_mask_((std::int64_t{1} << ring_bits_) - 1),
        size_(run.size),
        sites_(run.sites),
        initial_(run.initial),
        background_(Neighbourhood::quiet(initial_).bytes) {}

  HWY_INLINE void add(std::int64_t time, State state) {
    defects_.log[defects_.end++ & defects_.log_mask] = time << 8U | state;
    const std::uint64_t change = state ^ initial_;
    if (tell(time + 1, change, Neighbourhood::kLeft)) defects_.first_queued = time + 1;
    if (tell(time + size_, change, Neighbourhood::kUp)) queue(0, time + size_);
    if (tell(time + sites_ - size_, change, Neighbourhood::kDown)) queue(1, time + sites_ - size_);
    if (tell(time + sites_ - 1, change, Neighbourhood::kRight)) queue(2, time + sites_ - 1);
    if (tell(time + sites_, change, Neighbourhood::kSelf)) queue(3, time + sites_);
  }

  HWY_INLINE void unqueue(std::int64_t time) {
    std::int64_t first = MarkTimes::kNever;
    for (TimeQueue& times : defects_.queues) {
      times.pop_if(times.front() == time);
      first = std::min(first, times.front());
    }
    defects_.first_queued = first;
  }

  HWY_INLINE std::int64_t run(std::int64_t stop, std::int64_t most) {
    for (;;) {
      std::int64_t time = run_.marks.front();
      State state = ByteTable::kUndecided;
      bool marked = true;
      if (time < defects_.first_queued) {
        if (time >= stop) return stop;
        run_.marks.pop();
        if (HWY_LIKELY(notes_[time & ring_mask_] <= lap(time))) {
          state = run_.table.births[uniforms_.top_byte(time)];
        }
      } else {
        marked = time == defects_.first_queued;
        time = defects_.first_queued;
        if (time >= stop) return stop;
        if (HWY_UNLIKELY(marked)) run_.marks.pop();
        unqueue(time);
      }
      if (state == ByteTable::kUndecided) state = carry_out(time, marked);
      if (state == initial_) continue;
      add(time, state);
      if (HWY_UNLIKELY(more_than(most, time))) return time + 1;
    }
  }

 private:
  [[nodiscard]] HWY_INLINE std::uint64_t lap(std::int64_t time) const {
    return static_cast<std::uint64_t>(time) >> ring_bits_ << Defects::kLapShift;
  }

  /// Whether that many defects are exceeded just after the update at `time`.
  [[nodiscard]] HWY_INLINE bool more_than(std::int64_t most, std::int64_t time) const {
    return defects_.log[(defects_.end - 1 - most) & defects_.log_mask] >> 8U > time - sites_;
  }

  [[nodiscard]] HWY_INLINE State carry_out(std::int64_t time, bool marked) const {
    const std::uint64_t note = std::max(notes_[time & ring_mask_], lap(time));
    const std::uint64_t changes = note & ((std::uint64_t{1} << Defects::kTallyShift) - 1);
    return update_({background_ ^ changes}, marked, uniforms_.top_byte(time),
                   [&] { return run_.uniforms.v(time); });
  }

  /// Notes a defect for the update at `time`, and says whether that one may now be a defect too.
  HWY_INLINE bool tell(std::int64_t time, std::uint64_t change, unsigned slot) {
    const std::uint64_t tally = slot == Neighbourhood::kSelf ? Defects::kSelfTally : 1;
    std::uint64_t& note = notes_[time & ring_mask_];
    note = std::max(note, lap(time)) + Neighbourhood::in_slot(change, slot) +
           (tally << Defects::kTallyShift);
    const Defects::SafeBytes safe = defects_.safe[note >> Defects::kTallyShift & 15U];
    return HWY_UNLIKELY(static_cast<unsigned>(uniforms_.top_byte(time) - safe.first) >= safe.count);
  }

  HWY_INLINE void queue(std::size_t which, std::int64_t time) {
    defects_.queues[which].push(time);
    defects_.first_queued = std::min(defects_.first_queued, time);
  }

  SequentialRun& run_;
  Defects& defects_;
  QuickUpdate update_;
  Uniforms uniforms_;
  std::uint64_t* notes_;
  unsigned ring_bits_;
  std::int64_t ring_mask_;
  std::int64_t size_;
  std::int64_t sites_;
  State initial_;
  std::uint64_t background_;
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
  const State* const lattice = run.lattice();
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
