// The block path for q = 2. Once its upper neighbour is known, a site ends as 0, as 1, or in the
// same state as its left neighbour. A bit of an adder likewise stops, generates or propagates a
// carry, so one 64-bit addition updates 64 sites in sequential order.

#include "kernel/blocks/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Which sites would flip, for each value of the sum of the neighbours' states that are not yet
/// known. Those neighbours are the left one, and with kUnknown = 2 also the upper one.
template <int kUnknown>
struct IsingCases {
  HWY_INLINE IsingCases(const State* states, std::int64_t size, const Blocks& blocks, Chunk chunk) {
    const Signed d;
    const hn::Repartition<std::uint16_t, Bytes> pairs;
    const hn::Vec<Signed> bounds[] = {bounds_from(blocks.flip_below, 0),
                                      bounds_from(blocks.flip_below, 1),
                                      bounds_from(blocks.flip_below, 2)};
    for (std::int64_t vector = 0; vector < chunk.blocks() * (64 / kLanes); ++vector) {
      const State* const site = states + vector * kLanes;
      ByteVector index = hn::BitCast(Bytes(), hn::ShiftLeft<3>(hn::BitCast(pairs, load(site))));
      index = hn::Add(hn::Add(index, load(site + 1)), load(site + size));
      if (kUnknown == 1) index = hn::Add(index, load(site - size));
      const auto byte =
          to_signed(hn::Max(load(chunk.top_bytes + vector * kLanes), hn::Set(Bytes(), 1)));
      for (int sum = 0; sum <= kUnknown; ++sum) {
        const auto bound = look_up(bounds[sum], index);
        store_mask(d, hn::Lt(byte, bound), flips[sum], vector);
        store_mask(d, hn::Eq(byte, bound), ties[sum], vector);
      }
    }
    for (int sum = 0; sum <= kUnknown; ++sum) {
      flips[sum][chunk.blocks() - 1] &= chunk.last_sites();
      ties[sum][chunk.blocks() - 1] &= chunk.last_sites();
    }
  }

  /// Decides site i of the chunk from all bits of its draw.
  HWY_INLINE void decide(SequentialRun& run, const Blocks& blocks, const Chunk& chunk,
                         std::int64_t i, bool marked) {
    const State* const site = run.lattice.data() + chunk.first + i;
    const int index =
        8 * site[0] + site[1] + site[run.size] + (kUnknown == 1 ? site[-run.size] : 0);
    const std::uint64_t v = run.uniforms.v(chunk.time + i, chunk.top_bytes[i]);
    const std::uint64_t others = ~(std::uint64_t{1} << (i & 63));
    for (int sum = 0; sum <= kUnknown; ++sum) {
      const std::uint64_t flip = v < blocks.flip_below_v[marked ? 1 : 0][index + sum] ? 1 : 0;
      flips[sum][i >> 6] = (flips[sum][i >> 6] & others) | flip << (i & 63);
      ties[sum][i >> 6] &= others;
    }
  }

  ChunkBits flips[kUnknown + 1];
  ChunkBits ties[kUnknown + 1];  ///< where the top byte does not decide
};

/// Stores 64 bits as 64 states.
HWY_INLINE void store_bits(std::uint64_t bits, State* sites) {
  const Bytes d;
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  const auto ones = hn::LoadMaskBits(d, reinterpret_cast<const std::uint8_t*>(&bits));
  hn::StoreU(hn::IfThenElseZero(ones, hn::Set(d, 1)), d, sites);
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
    hn::StoreU(hn::Min(hn::And(bytes, spread(0x8040201008040201)), hn::Set(d, 1)), d, sites + lane);
  }
#endif
}

/// Updates a chunk, and returns the change in the number of defects. With kUnknown = 1 the chunk
/// must not be longer than a row.
template <int kUnknown>
HWY_NOINLINE std::int64_t sweep_ising(SequentialRun& run, const Blocks& blocks, const Chunk chunk) {
  State* const states = run.lattice.data() + chunk.first;
  IsingCases<kUnknown> cases(states, run.size, blocks, chunk);
  for (; run.marks.front() < chunk.time + chunk.count; run.marks.pop()) {
    cases.decide(run, blocks, chunk, run.marks.front() - chunk.time, true);
  }

  const BlockNeighbours neighbours(run.size);
  // XOR with this word converts between defect bits and states.
  const std::uint64_t initial = -std::uint64_t{run.initial};
  std::uint64_t* const defects = run.map.words() + chunk.first / 64;
  const std::int64_t count = chunk.blocks();
  std::int64_t gained = 0;
  for (std::int64_t k = 0; k < count;) {
    std::uint64_t ties = 0;
    for (std::uint64_t carry = (defects[k - 1] ^ initial) >> 63U; k < count; ++k) {
      const std::uint64_t before = defects[k] ^ initial;
      const auto rule = [&](std::uint64_t defects_above) HWY_ATTR {
        const auto pick = [&](const ChunkBits* by_sum) HWY_ATTR {
          return select(defects_above ^ initial, by_sum[kUnknown - 1][k], by_sum[0][k]);
        };
        const std::uint64_t if_left_zero = before ^ pick(cases.flips);
        const std::uint64_t if_left_one = before ^ pick(cases.flips + 1);
        const std::uint64_t left = carries(if_left_zero, if_left_one, carry);
        ties = select(left, pick(cases.ties + 1), pick(cases.ties));
        return (if_left_zero | (if_left_one & left)) ^ initial;
      };
      const std::uint64_t after = kUnknown == 1 ? rule(0) : neighbours.solve(defects + k, rule);
      if (HWY_UNLIKELY(ties != 0)) break;
      gained += std::popcount(after) - std::popcount(defects[k]);
      defects[k] = after;
      carry = (after ^ initial) >> 63U;
      store_bits(after ^ initial, states + 64 * k);
    }
    if (ties != 0) cases.decide(run, blocks, chunk, 64 * k + std::countr_zero(ties), false);
  }
  return gained;
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
