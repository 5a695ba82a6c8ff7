// The loop that carries out every update, used while many can change a site. Each update takes one
// random word for its site and one for its draw.

#include <algorithm>

#include "kernel/random_order/run.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

struct RandomBatch {
  /// Enough for many cache misses to overlap, while a batch takes only 4 KiB.
  static constexpr std::int64_t kUpdates = 256;

  /// Draws the next `count` updates, rounded up to whole vectors. `sites` then holds numbers below
  /// `free_count`, which RandomRun::free_site() turns into sites.
  HWY_INLINE void draw(SplitMix source, std::int64_t count, std::int64_t free_count) {
    const Words d;
    auto counter = hn::Add(hn::Set(d, source.counter(0)),
                           hn::Mul(hn::Iota(d, 0), hn::Set(d, 2 * SplitMix::kStep)));
    for (std::int64_t k = 0; k < count; k += hn::Lanes(d)) {
      hn::Store(uniforms_below(d, scramble(d, counter), free_count), d, sites + k);
      hn::Store(scramble(d, hn::Add(counter, hn::Set(d, SplitMix::kStep))), d, words + k);
      counter = hn::Add(counter, hn::Set(d, 2 * SplitMix::kStep * hn::Lanes(d)));
    }
  }

  HWY_ALIGN std::uint64_t sites[kUpdates + 8];
  HWY_ALIGN std::uint64_t words[kUpdates + 8];
};

/// Prefetches the memory that the batch's updates are likely to need.
template <bool kPlain>
HWY_INLINE void prefetch(RandomRun& run, const RandomBatch& batch, std::int64_t count) {
  const std::uint8_t* const classes = run.active.classes.data();
  std::uint32_t likely[RandomBatch::kUpdates];
  std::size_t found = 0;
  HWY_UNROLL(4)
  for (std::int64_t k = 0; k < count; ++k) {
    likely[found] = static_cast<std::uint32_t>(batch.sites[k]);
    found += batch.words[k] <= run.stay_above[classes[batch.sites[k]]] ? 1 : 0;
  }
  for (const std::int64_t site : std::span(likely, found)) {
    const std::int64_t up = std::max<std::int64_t>(site - run.size, 0);
    const std::int64_t down = std::min(site + run.size, run.sites - 1);
    for (const std::int64_t near : {site, up, down}) hwy::Prefetch(run.lattice.data() + near);
    for (const std::int64_t near : {up, down}) hwy::Prefetch(classes + near);
    if constexpr (!kPlain) {
      hwy::Prefetch(&run.substitutes[classes[site] == ActiveSites::kNotFree ? site : 0]);
    }
  }
}

/// Draws the next `count` updates, and prepares them for the search in update_random_sites().
template <bool kPlain, bool kByClass>
HWY_INLINE void prepare_batch(RandomRun& run, SplitMix words, std::int64_t count,
                              RandomBatch& batch) {
  // At two bytes a site, smaller lattices fit in a 512 KiB second-level cache.
  constexpr std::int64_t kSitesInCache = 200'000;
  batch.draw(words, count, run.updates);
  // A number that is not a free site stops the search, and is replaced there. That costs a
  // mispredicted branch, so if more than one in 16 is such a number they are all replaced here.
  if (!kPlain && 16 * (run.sites - run.updates) > run.sites) {
    for (std::uint64_t& site : std::span(batch.sites, count)) {
      site = run.free_site(static_cast<std::int64_t>(site));
    }
  }
  if (kByClass && run.sites > kSitesInCache) prefetch<kPlain>(run, batch, count);
  batch.sites[count] = batch.words[count] = 0;  // a sentinel that ends the search
}

/// The stencil of the free site that a drawn number stands for, on a lattice that is not plain.
HWY_INLINE Stencil general_stencil(const RandomRun& run, std::int64_t number) {
  if (run.updates < run.sites &&
      HWY_UNLIKELY(run.active.classes[number] == ActiveSites::kNotFree)) {
    number = run.substitutes[number];
  }
  return run.stencil<false>(number);
}

/// Makes `updates` updates, and returns the number that changed a site. With kByClass, most updates
/// end after one comparison with the bound for their site's class. Without it, the classes are not
/// kept up to date.
template <bool kPlain, bool kByClass>
std::int64_t update_random_sites(RandomRun& run, SplitMix words, std::int64_t updates) {
  const TableUpdate update(run.plain_table);
  State* const lattice = run.lattice.data();
  std::uint8_t* const classes = run.active.classes.data();
  std::int64_t* const counts = run.counts.data();
  const std::int64_t size = run.size;
  const auto stay_above = run.stay_above;
  std::int64_t changes = 0;
  RandomBatch batch;
  for (; updates > 0; updates -= RandomBatch::kUpdates, words.discard(2 * RandomBatch::kUpdates)) {
    const std::int64_t count = std::min(RandomBatch::kUpdates, updates);
    prepare_batch<kPlain, kByClass>(run, words, count, batch);
    for (std::int64_t k = 0;; ++k) {
      while (kByClass && HWY_LIKELY(batch.words[k] > stay_above[classes[batch.sites[k]]])) ++k;
      if (k == count) break;
      const auto number = static_cast<std::int64_t>(batch.sites[k]);
      const Stencil stencil =
          kPlain ? Stencil::helical(lattice, number, size) : general_stencil(run, number);
      const State before = stencil.around[Neighbourhood::kSelf];
      const State after =
          update(stencil.around, {.v = batch.words[k] >> 1U}, stencil.first_missing);
      lattice[stencil.sites[Neighbourhood::kSelf]] = after;
      --counts[before];
      ++counts[after];
      changes += after != before ? 1 : 0;
      if (kByClass) reclassify<kPlain>(stencil, classes, run.active.weights.data(), after);
    }
  }
  return changes;
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
