// Records a defect in the pending updates that depend on it, and finds the candidates among them.
// skip_state.hpp explains the method and its terms.

#include "kernel/skipping/skip_state.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// A view of the ring of pending updates. A set of dependents is a bit mask, with one bit for the
/// link through which each of them reads the defect.
class PendingUpdates {
 public:
  /// The near dependents come at most a row after the defect, and the far ones about a sweep after
  /// it.
  static constexpr unsigned kNear =
      1U << Neighbourhood::kLeft | 1U << Neighbourhood::kUp | 1U << SkipState::kFromFirst;
  static constexpr unsigned kFar = ((1U << SkipState::kLinks) - 1) ^ kNear;
  /// The dependents of a site that is not at the end of a periodic row.
  static constexpr unsigned kHelical = (1U << SkipState::kHelicalLinks) - 1;

  HWY_INLINE PendingUpdates(const SequentialRun& run, SkipState& skip)
      : run_(run),
        safe_(skip.safe.data()),
        ring_(skip.pending.data()),
        mask_(std::ssize(skip.pending) - 1),
        delays_(SkipState::delays_of(run)),
        initial_(run.initial) {}

  /// Whether the update at `time` reads any defect.
  [[nodiscard]] HWY_INLINE bool has(std::int64_t time) const {
    return ring_[time & mask_].dependent == time;
  }

  /// The contents for the update at `time`, or 0 if it reads no defect.
  [[nodiscard]] HWY_INLINE std::uint64_t read(std::int64_t time) const {
    return ring_[time & mask_].contents & -static_cast<std::uint64_t>(has(time));
  }

  /// Records the defect at `time` for the given helical dependents, and returns those that are
  /// candidates.
  template <unsigned kDependents>
  HWY_INLINE unsigned add(std::int64_t time, State state) {
    const Uniforms uniforms = run_.uniforms;
    unsigned candidates = 0;
    HWY_UNROLL(5)
    for (int slot = Neighbourhood::kDown; slot >= Neighbourhood::kSelf; --slot) {
      candidates += candidates;
      if ((kDependents >> slot & 1U) == 0) continue;
      candidates += add_one(uniforms, time + delays_[slot], state, slot);
    }
    return candidates;
  }

  /// Records a defect for the update at `dependent`, and returns 1 if that is a candidate.
  /// `fixed_unequal` counts that site's neighbours that are missing, or pinned outside the initial
  /// state.
  HWY_INLINE unsigned add_one(const Uniforms& uniforms, std::int64_t dependent, State state,
                              unsigned slot, unsigned fixed_unequal = 0) {
    // The site's own next update reads no earlier result than this one, so its entry is new.
    const std::uint64_t sum =
        (slot == Neighbourhood::kSelf ? 0 : read(dependent)) + contribution(state, slot);
    ring_[dependent & mask_] = {dependent, sum};
    const SkipState::SafeBytes& safe = safe_[(sum >> 8 * SkipState::kCountSlot) + fixed_unequal];
    return uniforms.top_byte(dependent) - safe.first >= safe.count ? 1U : 0U;
  }

  /// Records the defect only if it is the first one for all the given dependents, and returns
  /// whether it did. The candidates are then those that look_ahead() found.
  template <unsigned kDependents>
  HWY_INLINE bool add_if_first(std::int64_t time, State state) {
    HWY_UNROLL(4)
    for (unsigned slot = Neighbourhood::kRight; slot <= Neighbourhood::kDown; ++slot) {
      if (HWY_UNLIKELY((kDependents >> slot & 1U) != 0 && has(time + delays_[slot]))) return false;
    }
    HWY_UNROLL(5)
    for (unsigned slot = Neighbourhood::kSelf; slot <= Neighbourhood::kDown; ++slot) {
      const std::int64_t dependent = time + delays_[slot];
      if ((kDependents >> slot & 1U) != 0)
        ring_[dependent & mask_] = {dependent, contribution(state, slot)};
    }
    return true;
  }

 private:
  /// What a defect in one slot adds to PendingUpdate::contents.
  [[nodiscard]] HWY_INLINE std::uint64_t contribution(State state, unsigned slot) const {
    const std::uint64_t count_code = slot == Neighbourhood::kSelf ? SkipState::kSelfCount : 1;
    return Neighbourhood::in_slot(state ^ initial_, slot) +
           Neighbourhood::in_slot(count_code, SkipState::kCountSlot);
  }

  const SequentialRun& run_;
  const SkipState::SafeBytes* safe_;
  SkipState::PendingUpdate* ring_;
  std::int64_t mask_;
  std::array<std::int64_t, SkipState::kLinks> delays_;
  State initial_;
};

/// Uniforms::top_byte() of the updates that come `later` than `times`.
HWY_INLINE hn::Vec<FewWords> top_bytes_of(const Uniforms& uniforms, hn::Vec<FewWords> times,
                                          std::int64_t later) {
  const FewWords d;
  const hn::Vec<FewWords> update = hn::Add(times, hn::Set(d, uniforms.update(later)));
  const hn::Vec<FewWords> counter =
      hn::Add(hn::Set(d, uniforms.top_bytes().counter(0)),
              hn::Mul(hn::ShiftRight<3>(update), hn::Set(d, SplitMix::kStep)));
  const hn::Vec<FewWords> shift = hn::ShiftLeft<3>(hn::And(update, hn::Set(d, 7)));
  return hn::And(hn::Shr(scramble(d, counter), shift), hn::Set(d, 255));
}

/// Fills in SkipState::lookahead for the present batch of marks. Most defects arise at a mark, far
/// from all others, and vanish in the next sweep. The six random bytes that decide this can be
/// computed for many marks at once with vector instructions.
HWY_NOINLINE inline void look_ahead(const SequentialRun& run, SkipState& skip) {
  const FewWords d;
  const hn::RebindToSigned<FewWords> signed_d;
  const std::span<const std::int64_t> batch = run.marks.batch();
  const auto stay_from = hn::Set(signed_d, skip.safe[1].first);
  const auto revert_below = hn::Set(signed_d, skip.safe[SkipState::kSelfCount].count);
  for (std::size_t k = run.marks.index() / hn::Lanes(d) * hn::Lanes(d); k < batch.size();
       k += hn::Lanes(d)) {
    const hn::Vec<FewWords> times = hn::BitCast(d, hn::LoadU(signed_d, batch.data() + k));
    hn::Vec<FewWords> lookahead = top_bytes_of(run.uniforms, times, 0);
    for (unsigned slot = Neighbourhood::kSelf; slot <= Neighbourhood::kDown; ++slot) {
      const auto byte = hn::BitCast(signed_d, top_bytes_of(run.uniforms, times, skip.delays[slot]));
      const auto candidate = slot == Neighbourhood::kSelf ? hn::Not(hn::Lt(byte, revert_below))
                                                          : hn::Lt(byte, stay_from);
      lookahead = hn::Or(
          lookahead, hn::IfThenElseZero(hn::RebindMask(d, candidate), hn::Set(d, 256U << slot)));
    }
    hn::StoreU(lookahead, d, &skip.lookahead[k]);
  }
  skip.looked_ahead_until = batch.back();
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
