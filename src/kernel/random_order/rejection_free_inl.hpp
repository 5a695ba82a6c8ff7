// Random order while few updates matter; fast_random.hpp has the idea. Compiled once for each
// instruction set.

#include "kernel/random_order/run.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

HWY_INLINE void update_restless(RandomRun& run, std::int64_t site, Draw draw) {
  const Cross cross(run.lattice.data(), site, run.size);
  const State before = cross.around[Neighbourhood::kSelf];
  const State after = QuickUpdate(run.marked_table)(cross.around, draw);
  if (after == before) return;
  run.lattice.data()[site] = after;
  --run.counts[before];
  ++run.counts[after];

  std::array<Gains, 5> gains = cross.reclassify(run.restless.classes.data(), after);
  const auto block = [&](unsigned slot) {
    return static_cast<std::size_t>(cross.sites[slot]) / 64;
  };
  for (const unsigned slot : {Neighbourhood::kRight, Neighbourhood::kLeft}) {
    if (HWY_LIKELY(block(slot) == block(Neighbourhood::kSelf))) {
      gains[Neighbourhood::kSelf] += gains[slot];
    } else {
      add_to_tree(run.restless, block(slot), gains[slot]);
    }
  }
  add_to_tree(run.restless, block(Neighbourhood::kSelf), gains[Neighbourhood::kSelf]);
  add_to_tree(run.restless, block(Neighbourhood::kUp), gains[Neighbourhood::kUp]);
  add_to_tree(run.restless, block(Neighbourhood::kDown), gains[Neighbourhood::kDown]);
}

/// The law of the gap before the next unmarked update that matters. It has a scale of 0 if none
/// does, or if too many do.
HWY_INLINE Geometric law_of_gaps(RandomRun& run) {
  const auto work_out = [&] {
    const double share = run.activity() / static_cast<double>(run.sites);
    return share > 0 && share <= RandomRun::kBusyShare ? Geometric(share) : Geometric();
  };
  const auto [edge, rough] = run.restless.total;
  if (edge >= RandomRun::kFewEdge || rough >= RandomRun::kFewRough) return work_out();
  Geometric& known = run.laws[rough * RandomRun::kFewEdge + edge];
  if (known.scale() == 0) known = work_out();
  return known;
}

/// Makes the sweep that begins at `time`, or stops where the lattice is too busy. Gives the updates
/// that are left.
inline std::int64_t update_what_matters(RandomRun& run, SplitMix& source, std::int64_t time) {
  const std::int64_t end = time + run.sites;
  const std::array<std::int64_t, 2>& total = run.restless.total;
  SplitMix words = source;
  for (double logarithm = Geometric::log_uniform(words[0]);; ++time) {
    if (total[Restless::kEdge] + total[Restless::kRough] == 0) {
      time = end;
    } else if (const Geometric law = law_of_gaps(run); HWY_LIKELY(law.scale() != 0)) {
      time += law.from_log(logarithm);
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
      site = uniform_below(place, run.sites);
    } else {
      const bool rough = static_cast<double>(words() >> 11U) * 0x1p-53 * run.activity() <
                         static_cast<double>(total[Restless::kRough]);
      const auto kind = static_cast<std::size_t>(rough);
      const std::array<std::uint64_t, 2> bounds{run.edge_bound, Draw::kOne};
      draw.v = static_cast<std::uint64_t>(Uint128{draw.v} * bounds[kind] >> 63U);
      site = nth_site(run.restless, kind, uniform_below(place, total[kind]));
    }
    // Begun before the update, whose branches would otherwise keep it waiting.
    logarithm = Geometric::log_uniform(words[0]);
    update_restless(run, site, draw);
  }
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
