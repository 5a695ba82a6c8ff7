// The block path for q = 2. Once its upper neighbour is known, a site ends as 0, as 1, or in the
// same state as its left neighbour. A bit of an adder likewise stops, generates or propagates a
// carry, so one 64-bit addition updates 64 sites in sequential order.

#include "kernel/blocks/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// The index into Blocks::flip_below on a lattice with missing neighbours.
HWY_INLINE ByteVector index_with_missing(const State* site, std::int64_t size,
                                         const std::uint8_t* edges, ByteVector initial,
                                         ByteVector beyond) {
  const Bytes d;
  const ByteVector left = across_edge(edges, hn::Or(load(site + size - 1), beyond), load(site - 1));
  const ByteVector right =
      across_edge(edges + 1, hn::Or(load(site + 1 - size), beyond), load(site + 1));
  const ByteVector down = load(site + size);
  ByteVector index = hn::IfThenElseZero(hn::Eq(load(site), initial), hn::Set(d, 4));
  index = plus_one_if(hn::And(hn::MaskFromVec(load(edges)), hn::Eq(left, initial)), index);
  index = plus_one_if(hn::Eq(down, initial), plus_one_if(hn::Eq(right, initial), index));
  index = hn::Add(index, index);
  const ByteVector vacancy = hn::Set(d, kVacancy);
  index = plus_one_if(hn::Eq(left, vacancy), plus_one_if(hn::Eq(right, vacancy), index));
  return plus_one_if(hn::Eq(load(site - size), vacancy), plus_one_if(hn::Eq(down, vacancy), index));
}

/// Which sites would flip, for each value of the sum of the neighbours' states that are not yet
/// known. Those neighbours are the left one, and with kUnknown = 2 also the upper one.
///
/// The left neighbour of the first site of a periodic row is known. The right neighbour of the last
/// is assumed to keep its state, and sweep_ising() decides the last site again if it does not.
///
/// If the lattice has missing neighbours, a site counts as 1 if it is in the initial state, so that
/// a vacancy counts as 0. A neighbour then adds twice that to the sum, and a missing one adds 1.
/// This needs kUnknown = 2, to keep the sum of the known parts below 8.
template <int kUnknown, bool kPlain>
struct IsingCases {
  HWY_INLINE IsingCases(const SequentialRun& run, const Blocks& blocks, Chunk chunk,
                        const std::uint8_t* starts)
      : row_starts(starts),
        some_missing(!kPlain && kUnknown == 2 && run.masks.has_missing_neighbours) {
    const Signed d;
    const hn::Repartition<std::uint16_t, Bytes> pairs;
    const State* const states = run.lattice.data() + chunk.first;
    const std::int64_t size = run.size;
    const ByteVector initial = hn::Set(Bytes(), run.initial);
    const ByteVector beyond = hn::Set(Bytes(), run.masks.beyond_edge);
    const hn::Vec<Signed> bounds[] = {bounds_from(blocks.flip_below[0]),
                                      bounds_from(blocks.flip_below[1]),
                                      bounds_from(blocks.flip_below[2])};
    for (std::int64_t vector = 0; vector < chunk.blocks() * (64 / kLanes); ++vector) {
      const State* const site = states + vector * kLanes;
      const std::uint8_t* const edges = kPlain ? nullptr : starts + vector * kLanes;
      ByteVector index;
      if (some_missing) {
        index = index_with_missing(site, size, edges, initial, beyond);
      } else {
        index = hn::BitCast(Bytes(), hn::ShiftLeft<3>(hn::BitCast(pairs, load(site))));
        ByteVector right = load(site + 1);
        if constexpr (!kPlain) {
          right = across_edge(edges + 1, load(site + 1 - size), right);
          index = hn::Add(index, hn::And(load(edges), load(site + size - 1)));
        }
        index = hn::Add(hn::Add(index, right), load(site + size));
        if (kUnknown == 1) index = hn::Add(index, load(site - size));
      }
      const auto byte =
          to_signed(hn::Max(load(chunk.top_bytes + vector * kLanes), hn::Set(Bytes(), 1)));
      for (int sum = 0; sum <= kUnknown; ++sum) {
        const auto bound = look_up(bounds[sum], index);
        store_mask(d, hn::Lt(byte, bound), flips[sum], vector);
        store_mask(d, hn::Eq(byte, bound), ties[sum], vector);
      }
    }
    restrict_to(chunk.blocks() - 1, chunk.last_sites());
    for (std::int64_t k = 0; !kPlain && run.masks.has_fixed_sites && k < chunk.blocks(); ++k) {
      restrict_to(k, run.masks.free_in(chunk.first / 64 + k));
    }
  }

  /// Lets only the given sites of a block flip.
  HWY_INLINE void restrict_to(std::int64_t block, std::uint64_t sites) {
    for (int sum = 0; sum <= kUnknown; ++sum) {
      flips[sum][block] &= sites;
      ties[sum][block] &= sites;
    }
  }

  /// Decides site i of the chunk from all bits of its draw.
  HWY_INLINE void decide(SequentialRun& run, const Blocks& blocks, const Chunk& chunk,
                         std::int64_t i, bool marked) {
    const State* const site = run.lattice.data() + chunk.first + i;
    if (!kPlain && run.masks.is_fixed(chunk.first + i)) return;
    const bool begins = !kPlain && row_starts[i] != 0;
    const bool ends = !kPlain && row_starts[i + 1] != 0;
    const State beyond = kPlain ? 0 : run.masks.beyond_edge;
    const State left = begins ? site[run.size - 1] | beyond : site[-1];
    const State right = ends ? site[1 - run.size] | beyond : site[1];
    const State up = site[-run.size];
    const State down = site[run.size];
    int index = 8 * site[0] + right + down + (begins ? left : 0) + (kUnknown == 1 ? up : 0);
    if (some_missing) {
      index = 8 * int{site[0] == run.initial} + int{left == kVacancy} + int{right == kVacancy} +
              int{up == kVacancy} + int{down == kVacancy} +
              2 * (int{right == run.initial} + int{down == run.initial} +
                   int{begins && left == run.initial});
    }
    const std::uint64_t v = run.uniforms.v(chunk.time + i, chunk.top_bytes[i]);
    const std::uint64_t others = ~(std::uint64_t{1} << (i & 63));
    for (int sum = 0; sum <= kUnknown; ++sum) {
      const std::uint64_t flip = v < blocks.flip_below_v[marked ? 1 : 0][sum][index] ? 1 : 0;
      flips[sum][i >> 6] = (flips[sum][i >> 6] & others) | flip << (i & 63);
      ties[sum][i >> 6] &= others;
    }
  }

  /// The same for a site that may lie beyond the chunk, given a bit for each marked site.
  HWY_INLINE void decide_again(SequentialRun& run, const Blocks& blocks, const Chunk& chunk,
                               std::int64_t i, const std::uint64_t* marked) {
    if (i < chunk.count) decide(run, blocks, chunk, i, (marked[i >> 6] >> (i & 63) & 1U) != 0);
  }

  const std::uint8_t* row_starts;
  bool some_missing;
  ChunkBits flips[kUnknown + 1];
  ChunkBits ties[kUnknown + 1];  ///< where the top byte does not decide
};

/// Stores 64 bits as 64 states.
HWY_INLINE void store_bits(std::uint64_t bits, State* sites, bool keep_vacancies) {
  const Bytes d;
  const auto store = [keep_vacancies](ByteVector states, State* first) HWY_ATTR {
    if (keep_vacancies) {
      states =
          hn::Or(states, hn::VecFromMask(Bytes(), hn::Eq(load(first), hn::Set(Bytes(), kVacancy))));
    }
    hn::StoreU(states, Bytes(), first);
  };
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  const auto ones = hn::LoadMaskBits(d, reinterpret_cast<const std::uint8_t*>(&bits));
  store(hn::IfThenElseZero(ones, hn::Set(d, 1)), sites);
#else
  static constexpr auto kByteOfSite = [] {
    std::array<std::uint8_t, 64> bytes{};
    for (std::size_t site = 0; site < 64; ++site) bytes[site] = site / 8;
    return bytes;
  }();
  const auto spread = [](std::uint64_t word) HWY_ATTR {
    return hn::BitCast(Bytes(), hn::Set(hn::Repartition<std::uint64_t, Bytes>(), word));
  };
  for (int lane = 0; lane < 64; lane += kLanes) {
    const ByteVector bytes = hn::TableLookupBytes(spread(bits), load(&kByteOfSite[lane]));
    store(hn::Min(hn::And(bytes, spread(0x8040201008040201)), hn::Set(d, 1)), sites + lane);
  }
#endif
}

/// Updates a chunk, and returns the change in the number of defects. With kUnknown = 1 the chunk
/// must not be longer than a row, and unless kPlain it must be shorter.
template <int kUnknown, bool kPlain>
HWY_NOINLINE std::int64_t sweep_ising(SequentialRun& run, const Blocks& blocks, const Chunk chunk) {
  constexpr bool kHasWholeRows = !kPlain && kUnknown == 2;
  State* const states = run.lattice.data() + chunk.first;
  const std::int64_t count = chunk.blocks();
  const RowStarts starts = kPlain ? RowStarts{} : run.masks.row_starts(chunk.first);
  IsingCases<kUnknown, kPlain> cases(run, blocks, chunk, starts.bytes);
  std::array<std::uint64_t, kHasWholeRows ? Chunk::kBlocks : 1> marked{};
  for (; run.marks.front() < chunk.time + chunk.count; run.marks.pop()) {
    const std::int64_t i = run.marks.front() - chunk.time;
    cases.decide(run, blocks, chunk, i, true);
    if (kHasWholeRows) marked[i >> 6] |= std::uint64_t{1} << (i & 63);
  }

  const BlockNeighbours neighbours(run.size);
  // XOR with these words converts defect bits to states, and to what IsingCases counts sites as.
  const std::uint64_t to_states = -std::uint64_t{run.initial};
  const std::uint64_t initial = cases.some_missing ? ~std::uint64_t{0} : to_states;
  std::uint64_t* const defects = run.map.words() + chunk.first / 64;
  std::int64_t gained = 0;
  std::uint64_t stored = 0;  // the first sites of rows in block k whose flips are already stored
  for (std::int64_t k = 0; k < count;) {
    std::uint64_t ties = 0;
    std::uint64_t flipped = 0;  // the other such sites that flip
    for (std::uint64_t carry = (defects[k - 1] ^ initial) >> 63U; k < count; ++k, stored = 0) {
      const std::uint64_t before = defects[k] ^ initial;
      const std::uint64_t first = kPlain ? 0 : starts.bits(k);
      const auto rule = [&](std::uint64_t defects_above) HWY_ATTR {
        const auto pick = [&](const ChunkBits* by_sum, std::uint64_t left) HWY_ATTR {
          return select(defects_above ^ initial,
                        select(left, by_sum[kUnknown][k], by_sum[kUnknown - 1][k]),
                        select(left, by_sum[1][k], by_sum[0][k]));
        };
        const std::uint64_t if_left_zero = before ^ pick(cases.flips, 0);
        const std::uint64_t if_left_one = before ^ pick(cases.flips, ~first);
        const std::uint64_t left = carries(if_left_zero, if_left_one, carry);
        ties = select(left, pick(cases.ties, ~first), pick(cases.ties, 0));
        return (if_left_zero | (if_left_one & left)) ^ initial;
      };
      const std::uint64_t after = kUnknown == 1 ? rule(0) : neighbours.solve(defects + k, rule);
      flipped = (after ^ defects[k]) & first & ~stored & -std::uint64_t{kHasWholeRows};
      if (HWY_UNLIKELY((ties | flipped) != 0)) break;
      gained += std::popcount(after) - std::popcount(defects[k]);
      defects[k] = after;
      carry = (after ^ initial) >> 63U;
      store_bits(after ^ to_states, states + 64 * k, cases.some_missing);
    }
    if ((ties | flipped) == 0) break;
    // All results before this site are final.
    const int bit = std::countr_zero(ties | flipped);
    const std::int64_t i = 64 * k + bit;
    if (!kHasWholeRows || (ties >> bit & 1U) != 0) {
      cases.decide(run, blocks, chunk, i, false);
      continue;
    }
    stored |= std::uint64_t{1} << bit;
    states[i] ^= 1U;
    cases.decide_again(run, blocks, chunk, i + run.size - 1, marked.data());
  }
  return gained;
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
