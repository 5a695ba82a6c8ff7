// Vector forms of the model's primitives. Compiled once for each instruction set.

#include <hwy/highway.h>

#include "kernel/byte_table.hpp"
#include "model/generators.hpp"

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

/// UpdateTable::next(), which asks for the rest of v only if the top byte does not decide.
class QuickUpdate {
 public:
  explicit QuickUpdate(const ByteTable& table)
      : rows_(table.exact.rows().data()),
        row_of_pattern_(table.exact.row_of_pattern().data()),
        shifts_(table.shifts.data()) {}

  template <class WholeV>
  HWY_INLINE State operator()(Neighbourhood around, bool marked, unsigned byte,
                              const WholeV& whole_v) const {
    const unsigned row = row_of_pattern_[pattern_of(around)];
    const unsigned shift = shifts_[ByteTable::index(row, marked, byte)];
    if (HWY_LIKELY(shift != ByteTable::kUndecided))
      return static_cast<State>(around.bytes >> shift);
    return UpdateTable::next(rows_[row], around, {marked, whole_v()});
  }

 private:
  const UpdateTable::Row* rows_;
  const std::uint8_t* row_of_pattern_;
  const std::uint8_t* shifts_;
};

using Bytes = hn::CappedTag<std::uint8_t, 64>;
using ByteVector = hn::Vec<Bytes>;
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(Bytes()));

HWY_INLINE ByteVector load(const std::uint8_t* first) { return hn::LoadU(Bytes(), first); }

HWY_INLINE std::uint64_t bits_of(hn::Mask<Bytes> mask) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(Bytes(), mask, reinterpret_cast<std::uint8_t*>(&bits));
  return bits;
}

/// The first `count` words of a generator, rounded up to whole vectors.
HWY_INLINE void fill_words(SplitMix source, int count, std::uint64_t* words) {
  const hn::CappedTag<std::uint64_t, 8> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  auto counter =
      hn::Add(hn::Set(d, source.counter(0)), hn::Mul(hn::Iota(d, 0), hn::Set(d, SplitMix::kStep)));
  for (int k = 0; k < count; k += lanes) {
    auto word = hn::Xor(counter, hn::ShiftRight<30>(counter));
    word = hn::Mul(word, hn::Set(d, SplitMix::kFirstFactor));
    word = hn::Mul(hn::Xor(word, hn::ShiftRight<27>(word)), hn::Set(d, SplitMix::kSecondFactor));
    hn::StoreU(hn::Xor(word, hn::ShiftRight<31>(word)), d, words + k);
    counter = hn::Add(counter, hn::Set(d, SplitMix::kStep * lanes));
  }
}

HWY_INLINE std::int64_t count_equal(const State* states, std::int64_t count, State wanted) {
  std::int64_t equal = 0;
  std::int64_t i = 0;
  for (; i + kLanes <= count; i += kLanes) {
    equal += static_cast<std::int64_t>(
        hn::CountTrue(Bytes(), hn::Eq(load(states + i), hn::Set(Bytes(), wanted))));
  }
  const std::uint64_t last = bits_of(hn::Eq(load(states + i), hn::Set(Bytes(), wanted)));
  return equal + std::popcount(last & ((std::uint64_t{1} << (count - i)) - 1));
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
