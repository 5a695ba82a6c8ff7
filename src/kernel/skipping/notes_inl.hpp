// How a defect tells the updates that will read it. Compiled once for each instruction set.

#include "kernel/skipping/defects.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// A view of the ring of notes. Sets of readers have a bit for the slot in which each sees the
/// defect.
class Notes {
 public:
  /// Those within a row's length, and those about a sweep later.
  static constexpr unsigned kNear = 1U << Neighbourhood::kLeft | 1U << Neighbourhood::kUp;
  static constexpr unsigned kFar = 31U ^ kNear;

  HWY_INLINE Notes(const SequentialRun& run, Defects& defects)
      : run_(run),
        safe_(defects.safe.data()),
        ring_(defects.notes.data()),
        mask_(std::ssize(defects.notes) - 1),
        delays_{run.sites, run.sites - 1, 1, run.size, run.sites - run.size},
        initial_(run.initial) {}

  [[nodiscard]] HWY_INLINE bool has(std::int64_t time) const {
    return ring_[time & mask_].reader == time;
  }

  [[nodiscard]] HWY_INLINE std::uint64_t read(std::int64_t time) const {
    return ring_[time & mask_].contents & -static_cast<std::uint64_t>(has(time));
  }

  /// Gives the readers whose top byte may make them defects too.
  template <unsigned kReaders>
  HWY_INLINE unsigned add(std::int64_t time, State state) {
    const Uniforms uniforms = run_.uniforms;
    unsigned doubts = 0;
    HWY_UNROLL(5)
    for (int slot = Neighbourhood::kDown; slot >= Neighbourhood::kSelf; --slot) {
      doubts += doubts;
      if ((kReaders >> slot & 1U) == 0) continue;
      const std::int64_t reader = time + delays_[slot];
      // The update a sweep from now reads nothing earlier than this one.
      const std::uint64_t sum =
          (slot == Neighbourhood::kSelf ? 0 : read(reader)) + message(state, slot);
      ring_[reader & mask_] = {reader, sum};
      const Defects::SafeBytes& safe = safe_[sum >> 8 * Defects::kTallySlot];
      doubts += uniforms.top_byte(reader) - safe.first >= safe.count ? 1U : 0U;
    }
    return doubts;
  }

  /// Tells the readers only if none of them knows of another defect.
  template <unsigned kReaders>
  HWY_INLINE bool add_if_first(std::int64_t time, State state) {
    HWY_UNROLL(4)
    for (unsigned slot = Neighbourhood::kRight; slot <= Neighbourhood::kDown; ++slot) {
      if (HWY_UNLIKELY((kReaders >> slot & 1U) != 0 && has(time + delays_[slot]))) return false;
    }
    HWY_UNROLL(5)
    for (unsigned slot = Neighbourhood::kSelf; slot <= Neighbourhood::kDown; ++slot) {
      const std::int64_t reader = time + delays_[slot];
      if ((kReaders >> slot & 1U) != 0) ring_[reader & mask_] = {reader, message(state, slot)};
    }
    return true;
  }

 private:
  [[nodiscard]] HWY_INLINE std::uint64_t message(State state, unsigned slot) const {
    const std::uint64_t tally = slot == Neighbourhood::kSelf ? Defects::kSelfTally : 1;
    return Neighbourhood::in_slot(state ^ initial_, slot) +
           Neighbourhood::in_slot(tally, Defects::kTallySlot);
  }

  const SequentialRun& run_;
  const Defects::SafeBytes* safe_;
  Defects::Note* ring_;
  std::int64_t mask_;
  std::array<std::int64_t, 5> delays_;
  State initial_;
};

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
