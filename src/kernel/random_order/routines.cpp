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

template <bool kPlain>
RandomRoutines routines_for() {
  return {draw_gaps,
          count_free_sites,
          find_classes,
          build_tree,
          sweep_rejection_free<kPlain>,
          update_random_sites<kPlain, true>,
          update_random_sites<kPlain, false>};
}

RandomRoutines random_routines(bool plain) {
  return plain ? routines_for<true>() : routines_for<false>();
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pottsnuc {

HWY_EXPORT(random_routines);

RandomRoutines best_random_routines(bool plain) {
  return HWY_DYNAMIC_DISPATCH(random_routines)(plain);
}

}  // namespace pottsnuc
#endif
