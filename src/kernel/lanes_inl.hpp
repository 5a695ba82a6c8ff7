// Vector forms of the model's primitives. Compiled once for each instruction set.

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "kernel/byte_table.hpp"
#include "model/sequential_stream.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Neighbourhood::pattern(), with all 15 pairs compared at once.
HWY_INLINE unsigned pattern_of(Neighbourhood around) {
#if HWY_TARGET == HWY_SCALAR
  return around.pattern();
#else
  // The last lane compares kField with kZero, and so is never set.
  alignas(16) static constexpr std::uint8_t kFirst[16] = {0, 0, 1, 0, 1, 2, 0, 1,
                                                          2, 3, 0, 1, 2, 3, 4, 5};
  alignas(16) static constexpr std::uint8_t kSecond[16] = {1, 2, 2, 3, 3, 3, 4, 4,
                                                           4, 4, 5, 5, 5, 5, 5, 6};
  const hn::Full128<std::uint8_t> d;
  const auto slots = hn::BitCast(d, hn::Set(hn::Full128<std::uint64_t>(), around.bytes));
  std::uint16_t bits[4] = {};
  hn::StoreMaskBits(d,
                    hn::Eq(hn::TableLookupBytes(slots, hn::Load(d, kFirst)),
                           hn::TableLookupBytes(slots, hn::Load(d, kSecond))),
                    reinterpret_cast<std::uint8_t*>(bits));
  return bits[0];
#endif
}

/// Of a site that has a copy of the row across the seam beside it, if it needs one.
HWY_INLINE Neighbourhood around_site(const State* site, std::int64_t size) {
  std::uint16_t self_and_right = 0;
  std::memcpy(&self_and_right, site, sizeof self_and_right);
  return {self_and_right | Neighbourhood::of(0, 0, site[-1], site[-size], site[size]).bytes};
}

HWY_NOINLINE inline State update_in_doubt(const ByteTable& table, unsigned row,
                                          Neighbourhood around, Draw draw) {
  if (around.bytes == table.background.bytes) {
    const State birth = table.births[draw.marked ? 1 : 0][draw.v >> Draw::kFineBits];
    if (birth != ByteTable::kUndecided) return birth;
  }
  return UpdateTable::next(table.exact.rows()[row], around, draw);
}

/// UpdateTable::next(), which needs the rest of v only if the top byte does not decide.
class QuickUpdate {
 public:
  explicit QuickUpdate(const ByteTable& table)
      : table_(table),
        row_of_pattern_(table.exact.row_of_pattern().data()),
        shifts_(table.shifts.data()) {}

  HWY_INLINE State operator()(Neighbourhood around, bool marked, unsigned byte,
                              const Uniforms& uniforms, std::int64_t time) const {
    const unsigned row = row_of_pattern_[pattern_of(around)];
    const unsigned shift = shifts_[ByteTable::index(row, marked, byte)];
    if (HWY_LIKELY(shift != ByteTable::kUndecided))
      return static_cast<State>(around.bytes >> shift);
    return update_in_doubt(table_, row, around, {marked, uniforms.v(time, byte)});
  }

  HWY_INLINE State operator()(Neighbourhood around, Draw draw) const {
    const unsigned row = row_of_pattern_[pattern_of(around)];
    const unsigned shift = shifts_[ByteTable::index(row, draw.marked, draw.v >> Draw::kFineBits)];
    if (HWY_LIKELY(shift != ByteTable::kUndecided))
      return static_cast<State>(around.bytes >> shift);
    return update_in_doubt(table_, row, around, draw);
  }

 private:
  const ByteTable& table_;
  const std::uint8_t* row_of_pattern_;
  const std::uint8_t* shifts_;
};

/// For each bit, whether a carry reaches it. One starts at `sources`, and passes through
/// `channels`, which include the sources.
HWY_INLINE std::uint64_t carries(std::uint64_t sources, std::uint64_t channels, std::uint64_t in) {
  return (sources + channels + in) ^ sources ^ channels;
}

/// The lowest `count` bits, or all. Needs count > 0.
HWY_INLINE std::uint64_t low_bits(std::int64_t count) {
  return ~std::uint64_t{0} >> (64 - std::min<std::int64_t>(count, 64));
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

/// The first `count` words of a generator, rounded up to whole vectors.
template <class D>
HWY_INLINE void fill_words(D d, SplitMix source, std::size_t count, std::uint64_t* words) {
  auto counter =
      hn::Add(hn::Set(d, source.counter(0)), hn::Mul(hn::Iota(d, 0), hn::Set(d, SplitMix::kStep)));
  for (std::size_t k = 0; k < count; k += hn::Lanes(d)) {
    hn::Store(scramble(d, counter), d, words + k);
    counter = hn::Add(counter, hn::Set(d, SplitMix::kStep * hn::Lanes(d)));
  }
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
