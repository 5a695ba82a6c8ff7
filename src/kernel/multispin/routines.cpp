#include "kernel/multispin/routines.hpp"

#include "kernel/vector/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/multispin/routines.cpp"
#include <hwy/foreach_target.h>

// Each of these headers uses those before it.
// clang-format off
#include "kernel/multispin/bits_inl.hpp"
#include "kernel/multispin/sweep_inl.hpp"
#include "kernel/multispin/rearrange_inl.hpp"
#include "kernel/multispin/count_inl.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::multispin::HWY_NAMESPACE {

template <int kPlanes>
Routines routines_with(Circuit circuit) {
  Routines routines{nullptr, count_sites<kPlanes>, unpack_counts, copy_lanes, rotate_lanes};
  if constexpr (kPlanes == 1) {
    routines.sweep = circuit == Circuit::ising_metropolis ? sweep_with<IsingMetropolis>
                                                          : sweep_with<IsingHeatBath>;
  } else if (circuit == Circuit::three_state_heat_bath) {
    routines.sweep = sweep_with<ThreeStateHeatBath>;
  } else {
    routines.sweep = circuit == Circuit::heat_bath ? sweep_with<HeatBath<kPlanes>>
                                                   : sweep_with<Proposal<kPlanes>>;
  }
  return routines;
}

Routines routines_for(const Tables& tables) {
  switch (tables.planes) {
    case 1:
      return routines_with<1>(tables.circuit);
    case 2:
      return routines_with<2>(tables.circuit);
    case 3:
      return routines_with<3>(tables.circuit);
    case 4:
      return routines_with<4>(tables.circuit);
    default:
      return routines_with<8>(tables.circuit);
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
