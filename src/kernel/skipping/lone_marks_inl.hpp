// Most defects come from a mark, far from all others, and die in the next sweep. Vectors look up
// the bytes that decide their fate for a whole batch of marks. Compiled once for each instruction
// set.

#include "kernel/skipping/defects.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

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

/// Fills in defects.plans for the present batch of marks.
HWY_NOINLINE inline void plan_marks(const SequentialRun& run, Defects& defects) {
  const FewWords d;
  const hn::RebindToSigned<FewWords> signed_d;
  const std::span<const std::int64_t> batch = run.marks.batch();
  const auto stay_from = hn::Set(signed_d, defects.safe[1].first);
  const auto heal_below = hn::Set(signed_d, defects.safe[Defects::kSelfTally].count);
  for (std::size_t k = run.marks.index() / hn::Lanes(d) * hn::Lanes(d); k < batch.size();
       k += hn::Lanes(d)) {
    const hn::Vec<FewWords> times = hn::BitCast(d, hn::LoadU(signed_d, batch.data() + k));
    hn::Vec<FewWords> plan = top_bytes_of(run.uniforms, times, 0);
    for (unsigned slot = Neighbourhood::kSelf; slot <= Neighbourhood::kDown; ++slot) {
      const auto byte =
          hn::BitCast(signed_d, top_bytes_of(run.uniforms, times, defects.delays[slot]));
      const auto doubt = slot == Neighbourhood::kSelf ? hn::Not(hn::Lt(byte, heal_below))
                                                      : hn::Lt(byte, stay_from);
      plan = hn::Or(plan, hn::IfThenElseZero(hn::RebindMask(d, doubt), hn::Set(d, 256U << slot)));
    }
    hn::StoreU(plan, d, &defects.plans[k]);
  }
  defects.planned_until = batch.back();
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
