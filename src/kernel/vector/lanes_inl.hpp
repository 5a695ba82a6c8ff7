// Vector types and small tools. Compiled once for each instruction set.

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include <algorithm>
#include <bit>

#include "model/generators.hpp"

static_assert(std::endian::native == std::endian::little, "words are read as bytes");

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// For each bit, whether a carry reaches it. One starts at `sources`, and passes through
/// `channels`, which include the sources.
HWY_INLINE std::uint64_t carries(std::uint64_t sources, std::uint64_t channels, std::uint64_t in) {
  return (sources + channels + in) ^ sources ^ channels;
}

/// The lowest `count` bits, or all. Needs count > 0.
HWY_INLINE std::uint64_t low_bits(std::int64_t count) {
  return ~std::uint64_t{0} >> (64 - std::min<std::int64_t>(count, 64));
}

/// The place of the n-th set bit, counting from 0.
HWY_INLINE int nth_bit(std::uint64_t bits, std::int64_t n) {
#if HWY_ARCH_X86_64 && HWY_TARGET <= HWY_AVX2 && !defined(HWY_DISABLE_BMI2_FMA)
  bits = _pdep_u64(std::uint64_t{1} << n, bits);
#else
  for (; n > 0; --n) bits &= bits - 1;
#endif
  return std::countr_zero(bits);
}

using Bytes = hn::CappedTag<std::uint8_t, 64>;
using ByteVector = hn::Vec<Bytes>;
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(Bytes()));

HWY_INLINE ByteVector load(const std::uint8_t* first) { return hn::LoadU(Bytes(), first); }

HWY_INLINE std::uint64_t bits_of(hn::Mask<Bytes> mask) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(Bytes(), mask, reinterpret_cast<std::uint8_t*>(&bits));
  return bits;
}

using Words = hn::CappedTag<std::uint64_t, 8>;
/// For use amid scalar code, which some CPUs slow down after any 512-bit instruction.
using FewWords = hn::CappedTag<std::uint64_t, 4>;

/// SplitMix's words from their counters.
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

/// The first `count` words of a generator, rounded up to whole vectors.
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

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
