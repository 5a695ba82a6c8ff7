// The rejection-free loop, used while few updates can change a site; fast_random.hpp explains it.

#include "kernel/random_order/run.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Updates one site, and keeps the counts, the classes and the tree up to date.
template <bool kPlain>
HWY_INLINE void update_site(RandomRun& run, std::int64_t site, Draw draw) {
  const Stencil stencil = run.stencil<kPlain>(site);
  const State before = stencil.around[Neighbourhood::kSelf];
  const State after = TableUpdate(run.marked_table)(stencil.around, draw, stencil.first_missing);
  if (after == before) return;
  run.lattice.data()[site] = after;
  --run.counts[before];
  ++run.counts[after];

  std::array<CountChange, 5> count_changes =
      reclassify<kPlain>(stencil, run.active.classes.data(), run.active.weights.data(), after);
  const auto block = [&](unsigned slot) {
    return static_cast<std::size_t>(stencil.sites[slot]) / 64;
  };
  for (const unsigned slot : {Neighbourhood::kRight, Neighbourhood::kLeft}) {
    if (HWY_LIKELY(block(slot) == block(Neighbourhood::kSelf))) {
      count_changes[Neighbourhood::kSelf] += count_changes[slot];
    } else {
      add_to_tree(run.active, block(slot), count_changes[slot]);
    }
  }
  add_to_tree(run.active, block(Neighbourhood::kSelf), count_changes[Neighbourhood::kSelf]);
  add_to_tree(run.active, block(Neighbourhood::kUp), count_changes[Neighbourhood::kUp]);
  add_to_tree(run.active, block(Neighbourhood::kDown), count_changes[Neighbourhood::kDown]);
}

/// The distribution of the gap before the next unmarked update that could change a site. Its scale
/// is 0 if there are no such updates, or too many for this loop.
HWY_INLINE Geometric gap_distribution(RandomRun& run) {
  const auto compute = [&] {
    const double share = run.activity() / static_cast<double>(run.updates);
    return share > 0 && share <= RandomRun::kMostActiveShare ? Geometric(share) : Geometric();
  };
  const auto [flat, rough] = run.active.total;
  if (flat >= RandomRun::kCachedFlat || rough >= RandomRun::kCachedRough) return compute();
  Geometric& known = run.gap_distributions[rough * RandomRun::kCachedFlat + flat];
  if (known.scale() == 0) known = compute();
  return known;
}

/// Makes the sweep that begins at `time`, but stops early if too many sites become active. Returns
/// the number of updates that remain. `first_logarithm`, if given, replaces that of the first word.
template <bool kPlain>
std::int64_t sweep_rejection_free(RandomRun& run, SplitMix& source,
                                  std::optional<double> first_logarithm, std::int64_t time) {
  const std::int64_t end = time + run.updates;
  const std::array<std::int64_t, 2>& total = run.active.total;
  SplitMix words = source;
  double logarithm = first_logarithm ? *first_logarithm : Geometric::log_uniform(words[0]);
  for (;; ++time) {
    if (total[ActiveSites::kFlat] + total[ActiveSites::kRough] == 0) {
      time = end;
    } else if (const Geometric distribution = gap_distribution(run);
               HWY_LIKELY(distribution.scale() != 0)) {
      time += distribution.from_log(logarithm);
      words.discard(1);
    } else {
      source = words;
      return end - time;
    }
    time = std::min(time, run.marks.front());
    if (time >= end) return 0;

    const std::uint64_t place = words();
    Draw draw{time == run.marks.front(), words() >> 1U};
    std::int64_t site = 0;
    if (draw.marked) {
      run.marks.pop();
      site = uniform_below(place, run.updates);
      if (!kPlain) site = run.free_site(site);
    } else {
      const bool rough = static_cast<double>(words() >> 11U) * 0x1p-53 * run.activity() <
                         static_cast<double>(total[ActiveSites::kRough]);
      const auto kind = static_cast<std::size_t>(rough);
      const std::array<std::uint64_t, 2> bounds{run.flat_bound, Draw::kOne};
      draw.v = static_cast<std::uint64_t>(Uint128{draw.v} * bounds[kind] >> 63U);
      site = nth_site(run.active, kind, uniform_below(place, total[kind]));
    }
    // The next logarithm is started here, so that mispredicted branches in the update do not delay
    // it.
    logarithm = Geometric::log_uniform(words[0]);
    update_site<kPlain>(run, site, draw);
  }
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
