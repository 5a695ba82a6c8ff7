// Compiles this kernel's inner loops once for each instruction set, and selects one at run time.

#include "kernel/general/general_sequential.hpp"
#include "kernel/vector/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/general/routines.cpp"
#include <hwy/foreach_target.h>

// The order matters, because each file uses those before it.
// clang-format off
#include "kernel/vector/lanes_inl.hpp"
#include "kernel/vector/update_inl.hpp"
#include "kernel/vector/gaps_inl.hpp"
#include "kernel/general/sweep_inl.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

GeneralRoutines general_routines() {
  return {draw_gaps, count_free_sites, general::sweep<false>, general::sweep<true>};
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pottsnuc {

HWY_EXPORT(general_routines);

GeneralRoutines best_general_routines() { return HWY_DYNAMIC_DISPATCH(general_routines)(); }

}  // namespace pottsnuc
#endif
