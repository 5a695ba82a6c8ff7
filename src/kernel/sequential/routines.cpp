// Compiles this kernel's inner loops once for each instruction set, and selects one at run time.

#include "kernel/sequential/fast_sequential.hpp"

#include "kernel/vector/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/sequential/routines.cpp"
#include <hwy/foreach_target.h>

// The order matters, because each file uses those before it.
// clang-format off
#include "kernel/vector/lanes_inl.hpp"
#include "kernel/vector/update_inl.hpp"
#include "kernel/vector/gaps_inl.hpp"
#include "kernel/sequential/defect_map_inl.hpp"
#include "kernel/skipping/pending_inl.hpp"
#include "kernel/skipping/irregular_inl.hpp"
#include "kernel/skipping/skip_inl.hpp"
#include "kernel/blocks/chunk_inl.hpp"
#include "kernel/blocks/transitions_inl.hpp"
#if HWY_TARGET != HWY_SCALAR
#include "kernel/blocks/filter_inl.hpp"
#include "kernel/blocks/ising_inl.hpp"
#endif
#include "kernel/blocks/sweep_inl.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

template <bool kPlain>
SequentialRoutines sequential_routines_for() {
  return {draw_gaps, count_free_sites, load_defects<kPlain>, skip_until<kPlain>,
          map_sites, map_to_segments,  sweep_blocks<kPlain>};
}

SequentialRoutines sequential_routines(bool plain) {
  return plain ? sequential_routines_for<true>() : sequential_routines_for<false>();
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pottsnuc {

HWY_EXPORT(sequential_routines);

SequentialRoutines best_sequential_routines(bool plain) {
  return HWY_DYNAMIC_DISPATCH(sequential_routines)(plain);
}

}  // namespace pottsnuc
#endif
