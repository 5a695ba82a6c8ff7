#include "kernel/random_order/routines.hpp"

#include "kernel/vector/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/random_order/routines.cpp"
#include <hwy/foreach_target.h>

// In this order: each uses those before it.
// clang-format off
#include "kernel/vector/lanes_inl.hpp"
#include "kernel/vector/update_inl.hpp"
#include "kernel/vector/gaps_inl.hpp"
#include "kernel/vector/count_inl.hpp"
#include "kernel/random_order/restless_inl.hpp"
#include "kernel/random_order/rejection_free_inl.hpp"
#include "kernel/random_order/every_update_inl.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

RandomRoutines random_routines() {
  return {draw_gaps,
          count_states,
          find_classes,
          count_restless,
          update_what_matters,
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
