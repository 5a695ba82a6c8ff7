// Vector types and small functions that the vectorized kernels share.
//
// Like every *_inl.hpp file, this one has no include guard. Highway compiles it once for each
// instruction set, in a namespace of that set's own, from a routines.cpp that includes it.

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "kernel/vector/targets.hpp"
#include "model/generators.hpp"
#include "model/geometry.hpp"

static_assert(std::endian::native == std::endian::little, "words are read as bytes");

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// For each bit of an adder, whether a carry reaches it. A carry starts at the bits of `generate`
/// and passes through those of `propagate`, which must include them. `in` is the carry into bit 0.
HWY_INLINE std::uint64_t carries(std::uint64_t generate, std::uint64_t propagate,
                                 std::uint64_t in) {
  return (generate + propagate + in) ^ generate ^ propagate;
}

/// A word with the lowest `count` bits set, or all 64. Requires count > 0.
HWY_INLINE std::uint64_t low_bits(std::int64_t count) {
  return ~std::uint64_t{0} >> (64 - std::min<std::int64_t>(count, 64));
}

/// The position of the n-th set bit, counting from 0. There must be more than n.
HWY_INLINE int nth_bit(std::uint64_t bits, std::int64_t n) {
#if HWY_ARCH_X86_64 && HWY_TARGET <= HWY_AVX2 && !defined(HWY_DISABLE_BMI2_FMA)
  if (HWY_TARGET <= HWY_AVX3 || HWY_LIKELY(kPdepIsFast)) {
    return std::countr_zero(_pdep_u64(std::uint64_t{1} << n, bits));
  }
#endif
  // The byte is found from running totals of the bytes' bit counts (Vigna's broadword selection),
  // and the bit within it from a table.
  static constexpr auto kNthBitOfByte = [] {
    std::array<std::array<std::uint8_t, 8>, 256> table{};
    for (unsigned byte = 0; byte < 256; ++byte) {
      for (unsigned rest = byte, k = 0; rest != 0; rest &= rest - 1) {
        table[byte][k++] = static_cast<std::uint8_t>(std::countr_zero(rest));
      }
    }
    return table;
  }();
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  std::uint64_t counts = bits - (bits >> 1U & 0x55 * kOnes);
  counts = (counts & 0x33 * kOnes) + (counts >> 2U & 0x33 * kOnes);
  const std::uint64_t totals = ((counts + (counts >> 4U)) & 0x0F * kOnes) * kOnes;
  // Bit 7 of a byte is set if its total exceeds n.
  const std::uint64_t beyond = (totals + static_cast<std::uint64_t>(127 - n) * kOnes) & 128 * kOnes;
  const int shift = std::countr_zero(beyond) - 7;
  const auto before = static_cast<std::int64_t>(totals << 8U >> shift & 255U);
  return shift + kNthBitOfByte[bits >> shift & 255U][n - before];
}

using Bytes = hn::CappedTag<std::uint8_t, 64>;
using ByteVector = hn::Vec<Bytes>;
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(Bytes()));

HWY_INLINE ByteVector load(const std::uint8_t* first) { return hn::LoadU(Bytes(), first); }

/// The mask as a word, with lane 0 in bit 0.
HWY_INLINE std::uint64_t bits_of(hn::Mask<Bytes> mask) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(Bytes(), mask, reinterpret_cast<std::uint8_t*>(&bits));
  return bits;
}

HWY_INLINE ByteVector plus_one_if(hn::Mask<Bytes> mask, ByteVector sum) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  return hn::IfThenElse(mask, hn::Add(sum, hn::Set(Bytes(), 1)), sum);
#else
  return hn::Sub(sum, hn::VecFromMask(Bytes(), mask));
#endif
}

using Words = hn::CappedTag<std::uint64_t, 8>;
/// Shorter vectors, for use between stretches of scalar code, which some CPUs slow down after any
/// 512-bit instruction.
using FewWords = hn::CappedTag<std::uint64_t, 4>;

/// The hash that turns SplitMix's counters into its words.
template <class D>
HWY_INLINE hn::Vec<D> scramble(D d, hn::Vec<D> word) {
  word = hn::Mul(hn::Xor(word, hn::ShiftRight<30>(word)), hn::Set(d, SplitMix::kFirstFactor));
  word = hn::Mul(hn::Xor(word, hn::ShiftRight<27>(word)), hn::Set(d, SplitMix::kSecondFactor));
  return hn::Xor(word, hn::ShiftRight<31>(word));
}

/// uniform_below() in each lane, for a count below 2^32.
template <class D>
HWY_INLINE hn::Vec<D> uniforms_below(D d, hn::Vec<D> words, std::int64_t count) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(d, uniform_below(hn::GetLane(words), count));
#else
  const hn::Repartition<std::uint32_t, D> halves;
  const auto factor = hn::Set(halves, static_cast<std::uint32_t>(count));
  const auto low = hn::MulEven(hn::BitCast(halves, words), factor);
  const auto high = hn::MulEven(hn::BitCast(halves, hn::ShiftRight<32>(words)), factor);
  return hn::BitCast(d, hn::ShiftRight<32>(hn::Add(high, hn::ShiftRight<32>(low))));
#endif
}

/// Stores the first `count` words of a generator, rounded up to whole vectors.
template <class D>
HWY_INLINE void fill_words(D d, SplitMix source, std::size_t count, std::uint64_t* words) {
  auto counter =
      hn::Add(hn::Set(d, source.counter(0)), hn::Mul(hn::Iota(d, 0), hn::Set(d, SplitMix::kStep)));
  HWY_UNROLL(2)
  for (std::size_t k = 0; k < count; k += hn::Lanes(d)) {
    hn::Store(scramble(d, counter), d, words + k);
    counter = hn::Add(counter, hn::Set(d, SplitMix::kStep * hn::Lanes(d)));
  }
}

/// Counts the sites in one state. It may read up to one vector past the end.
HWY_INLINE std::int64_t count_equal(const State* states, std::int64_t count, State wanted) {
  std::int64_t equal = 0;
  std::int64_t i = 0;
  for (; i + kLanes < count; i += kLanes) {
    equal += std::popcount(bits_of(hn::Eq(load(states + i), hn::Set(Bytes(), wanted))));
  }
  const std::uint64_t last = bits_of(hn::Eq(load(states + i), hn::Set(Bytes(), wanted)));
  return equal + std::popcount(last & low_bits(count - i));
}

/// Counts the sites in each state, and may read up to one vector past the end. A vector seldom
/// holds many different states, so one comparison is made for each state that occurs in it.
inline void count_states(std::span<const State> states, std::span<std::int64_t> counts) {
  std::ranges::fill(counts, 0);
  for (std::size_t first = 0; first < states.size(); first += kLanes) {
    const ByteVector sites = load(&states[first]);
    std::uint64_t left = low_bits(std::min<std::size_t>(kLanes, states.size() - first));
    while (left != 0) {
      const State state = states[first + std::countr_zero(left)];
      const std::uint64_t equal = bits_of(hn::Eq(sites, hn::Set(Bytes(), state))) & left;
      counts[state] += std::popcount(equal);
      left ^= equal;
    }
  }
}

/// Like count_states(), but leaves out the pinned sites and the vacancies.
inline void count_free_sites(std::span<const State> states, const Geometry& geometry,
                             std::span<std::int64_t> counts) {
  if (geometry.fixed_sites().empty()) return count_states(states, counts);
  std::array<std::int64_t, kVacancy + 1> all;
  count_states(states, all);
  for (const std::uint32_t site : geometry.fixed_sites()) --all[states[site]];
  std::copy_n(all.begin(), counts.size(), counts.begin());
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
