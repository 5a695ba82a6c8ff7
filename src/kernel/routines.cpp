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
// clang-format off
#include "kernel/lanes_inl.hpp"
#include "kernel/update_inl.hpp"
#include "kernel/gaps_inl.hpp"
#include "kernel/count_inl.hpp"
#include "kernel/random_order_inl.hpp"
#include "kernel/lone_marks_inl.hpp"
#include "kernel/skip_inl.hpp"
#include "kernel/chain_row_inl.hpp"
#if HWY_TARGET != HWY_SCALAR
#include "kernel/filter_row_inl.hpp"
#include "kernel/ising_row_inl.hpp"
#endif
#include "kernel/sweep_rows_inl.hpp"
// clang-format on

static_assert(std::endian::native == std::endian::little, "words are read as bytes");

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

Routines routines() {
  return {draw_gaps,     count_states, update_random_sites, next_state, find_restless,
          enter_defects, skip_until,   count_rows,          sweep_rows};
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pottsnuc {

HWY_EXPORT(routines);

Routines best_routines() { return HWY_DYNAMIC_DISPATCH(routines)(); }

}  // namespace pottsnuc
#endif
