// Compiles this kernel's inner loops once for each instruction set, and selects one at run time.

#include "kernel/general/general_kernel.hpp"

#include "kernel/vector/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/general/routines.cpp"
#include <hwy/foreach_target.h>

// The order matters, because each file uses those before it.
// clang-format off
#include "kernel/vector/lanes_inl.hpp"
#include "kernel/general/rows_inl.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {
namespace general {

/// Asks for the memory that an update of this site will use.
HWY_INLINE void prefetch_around(const GeneralRun& run, std::int32_t site) {
  for (int k = 0; k < ChangeBounds::kNeighbours; ++k) {
    const std::int32_t other = run.offsets.neighbour(site, k);
    __builtin_prefetch(run.lattice + other);
    __builtin_prefetch(run.classes.data() + other);
  }
}

template <bool kAllFree, bool kExceedsCache>
void sweep_at_random(GeneralRun& run) {
  // Local copies cannot alias the lattice, so they stay in registers.
  const RandomUpdates updates = run.updates;
  const std::int64_t count = run.free_count;
  const std::uint8_t* const classes = run.classes.data();
  const std::uint32_t* const free_sites = run.free_sites.data();
  const ChangeBounds::Lookup bounds = run.bounds.by_class();
  const bool class_decides = run.counts.size() == 2 && !run.has_missing_neighbours;
  const auto site_of = [&](std::uint64_t word) {
    const std::int64_t rank = uniform_below(word, count);
    return static_cast<std::int32_t>(kAllFree ? rank : free_sites[rank]);
  };
  for (std::int64_t step = 0; step < count; ++step) {
    if constexpr (kExceedsCache) {
      constexpr std::int64_t kAhead = 12;
      const std::int32_t far = site_of(updates.words()[step + 2 * kAhead]);
      __builtin_prefetch(classes + far);
      __builtin_prefetch(run.offsets.kinds() + far);
      const std::uint64_t near = updates.words()[step + kAhead];
      if ((near & 0xFFU) <= bounds[classes[site_of(near)]]) prefetch_around(run, site_of(near));
    }
    const std::uint64_t word = updates.words()[step];
    const std::int32_t site = site_of(word);
    const auto byte = static_cast<std::uint8_t>(word);
    if (HWY_LIKELY(byte > bounds[classes[site]])) continue;
    if (class_decides && byte < bounds[classes[site]]) {
      run.flip(site);
      continue;
    }
    run.update<true>(site, byte, [&] { return updates.v(step, word); });
  }
  run.updates.skip(count);
}

}  // namespace general

GeneralSweep general_sweep(const Parameters& model, bool all_free) {
  using namespace general;
  constexpr std::int64_t kSitesInCache = 1 << 20;
  if (model.order == Order::random && site_count(model) > kSitesInCache) {
    return all_free ? sweep_at_random<true, true> : sweep_at_random<false, true>;
  }
  if (model.order == Order::random) {
    return all_free ? sweep_at_random<true, false> : sweep_at_random<false, false>;
  }
  return model.q == 2 ? sweep_rows<IsingRows> : sweep_rows<PottsRows>;
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pottsnuc {

HWY_EXPORT(general_sweep);

GeneralSweep best_general_sweep(const Parameters& model, bool all_free) {
  return HWY_DYNAMIC_DISPATCH(general_sweep)(model, all_free);
}

}  // namespace pottsnuc
#endif
