// The loops of random order. Compiled once for each instruction set.

#include <algorithm>

#include "kernel/random_order/restless.hpp"
#include "kernel/vector/padded_lattice.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Carries out every update, with one word for the site and one for the draw.
inline void update_random_sites(const ByteTable& table, SplitMix words, std::int64_t updates,
                                State* lattice, std::int64_t size, std::int64_t* counts) {
  constexpr std::int64_t kBatch = 64;
  const QuickUpdate update(table);
  HWY_ALIGN std::uint64_t batch[2 * kBatch];
  for (; updates > 0; updates -= kBatch, words.discard(2 * kBatch)) {
    const std::int64_t count = std::min(kBatch, updates);
    fill_words(FewWords(), words, 2 * count, batch);
    for (std::int64_t k = 0; k < count; ++k) {
      const std::int64_t site = uniform_below(batch[2 * k], size * size);
      const State before = lattice[site];
      const State after =
          update(Neighbourhood::at(lattice, site, size), {.v = batch[2 * k + 1] >> 1U});
      if (after == before) continue;
      lattice[site] = after;
      --counts[before];
      ++counts[after];
    }
  }
}

inline State next_state(const ByteTable& table, Neighbourhood around, Draw draw) {
  return QuickUpdate(table)(around, draw);
}

inline void find_restless(PaddedLattice& lattice, std::int64_t size, Restless& restless) {
  const Bytes d;
  lattice.copy_first_row();
  lattice.copy_last_row();
  for (std::int64_t first = 0; first < size * size; first += 64) {
    std::uint64_t edge = 0;
    std::uint64_t rough = 0;
    for (int lane = 0; lane < 64; lane += kLanes) {
      const State* const sites = lattice.data() + first + lane;
      ByteVector unlike = hn::Set(d, 4);
      for (const std::int64_t step : {std::int64_t{1}, std::int64_t{-1}, size, -size}) {
        unlike = hn::Add(unlike, hn::VecFromMask(d, hn::Eq(load(sites), load(sites + step))));
      }
      hn::StoreU(unlike, d, &restless.unlike[first + lane]);
      edge |= bits_of(hn::Eq(unlike, hn::Set(d, 1))) << lane;
      rough |= bits_of(hn::Gt(unlike, hn::Set(d, 1))) << lane;
    }
    restless.edge.words()[first / 64] = edge & low_bits(size * size - first);
    restless.rough.words()[first / 64] = rough & low_bits(size * size - first);
  }
  restless.edge.recount();
  restless.rough.recount();
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
