// Compiles this kernel's inner loops once for each instruction set, and selects one at run time.

#include "kernel/dense/dense_kernel.hpp"

#include "kernel/vector/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/dense/routines.cpp"
#include <hwy/foreach_target.h>

// The order matters, because each file uses those before it.
// clang-format off
#include "kernel/vector/lanes_inl.hpp"
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
#include "kernel/dense/draws_inl.hpp"
#include "kernel/dense/updates_inl.hpp"
#include "kernel/dense/sweep_inl.hpp"
#endif
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
namespace dense {
inline void sweep(const DenseRules& rules, const DenseDraws& draws, DenseWorkspace& space) {
  sweep_site_by_site(rules, draws, space.geometry(), space.lattice());
}
}  // namespace dense
#endif

DenseRoutines dense_routines() { return {dense::sweep, count_equal}; }

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pottsnuc {

HWY_EXPORT(dense_routines);

DenseRoutines best_dense_routines() { return HWY_DYNAMIC_DISPATCH(dense_routines)(); }

}  // namespace pottsnuc
#endif
