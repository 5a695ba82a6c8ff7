// Compiles this kernel's inner loops once for each instruction set, and selects one at run time.

#include "kernel/random_order/fast_random.hpp"

#include "kernel/vector/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/random_order/routines.cpp"
#include <hwy/foreach_target.h>

// The order matters, because each file uses those before it.
// clang-format off
#include "kernel/vector/lanes_inl.hpp"
#include "kernel/vector/update_inl.hpp"
#include "kernel/vector/gaps_inl.hpp"
#include "kernel/random_order/active_sites_inl.hpp"
#include "kernel/random_order/rejection_free_inl.hpp"
#include "kernel/random_order/every_update_inl.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

RandomRoutines random_routines() {
  return {draw_gaps,
          count_states,
          find_classes,
          build_tree,
          sweep_rejection_free,
          update_random_sites<true>,
          update_random_sites<false>};
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pottsnuc {

HWY_EXPORT(random_routines);

RandomRoutines best_random_routines() { return HWY_DYNAMIC_DISPATCH(random_routines)(); }

}  // namespace pottsnuc
#endif
