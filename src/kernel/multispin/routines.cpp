#include "kernel/multispin/routines.hpp"

#include "kernel/vector/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/multispin/routines.cpp"
#include <hwy/foreach_target.h>

// Each of these headers uses those before it.
// clang-format off
#include "kernel/multispin/bits_inl.hpp"
#include "kernel/multispin/circuits_inl.hpp"
#include "kernel/multispin/six_circuits_inl.hpp"
#include "kernel/multispin/sweep_inl.hpp"
#include "kernel/multispin/rearrange_inl.hpp"
#include "kernel/multispin/count_inl.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::multispin::HWY_NAMESPACE {

template <int kPlanes>
Routines routines_with(const Tables& tables) {
  const bool six = tables.slots == 6;
  Routines routines{nullptr, count_sites<kPlanes>, unpack_counts, copy_lanes, rotate_lanes};
  if constexpr (kPlanes == 1) {
    if (tables.circuit == Circuit::ising_metropolis) {
      routines.sweep = six ? sweep_with<IsingMetropolisOfSix> : sweep_with<IsingMetropolis>;
    } else {
      routines.sweep = six ? sweep_with<IsingHeatBathOfSix> : sweep_with<IsingHeatBath>;
    }
  } else if (tables.circuit == Circuit::three_state_heat_bath) {
    routines.sweep = six ? sweep_with<ThreeStateHeatBathOfSix> : sweep_with<ThreeStateHeatBath>;
  } else if (tables.circuit == Circuit::proposal) {
    routines.sweep = six ? sweep_with<ProposalOfSix<kPlanes>> : sweep_with<Proposal<kPlanes>>;
  } else {
    routines.sweep = sweep_with<HeatBath<kPlanes>>;
  }
  return routines;
}

Routines routines_for(const Tables& tables) {
  switch (tables.planes) {
    case 1:
      return routines_with<1>(tables);
    case 2:
      return routines_with<2>(tables);
    case 3:
      return routines_with<3>(tables);
    case 4:
      return routines_with<4>(tables);
    default:
      return routines_with<8>(tables);
  }
}

}  // namespace pottsnuc::multispin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pottsnuc::multispin {

HWY_EXPORT(routines_for);

Routines best_routines(const Tables& tables) { return HWY_DYNAMIC_DISPATCH(routines_for)(tables); }

}  // namespace pottsnuc::multispin
#endif
