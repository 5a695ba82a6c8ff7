#include "kernel/routines.hpp"

#include <bit>

// The loops need vectors of a size known at compile time. SSSE3 would only add to that time.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/routines.cpp"
#include <hwy/foreach_target.h>

// In this order: each uses those before it.
#include "kernel/lanes_inl.hpp"

#include "kernel/guess_inl.hpp"
#include "kernel/settle_inl.hpp"
#include "kernel/skip_inl.hpp"

static_assert(std::endian::native == std::endian::little, "words are read as bytes");

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

void draw_gaps(SplitMix words, Geometric law, MarkTimes::Batch& gaps) {
  MarkTimes::draw_gaps(words, law, gaps);
}

std::int64_t count_state(const State* states, std::int64_t count, State wanted) {
  return count_equal(states, count, wanted);
}

Routines routines() { return {draw_gaps, count_state, enter_defects, skip_until, sweep_chunk}; }

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pottsnuc {

HWY_EXPORT(routines);

Routines best_routines() { return HWY_DYNAMIC_DISPATCH(routines)(); }

}  // namespace pottsnuc
#endif
