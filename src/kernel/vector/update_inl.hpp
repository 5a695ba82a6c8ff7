// The update of a single site, as the fast kernels make it.

#include <cstring>

#include "kernel/vector/byte_table.hpp"
#include "model/sequential_stream.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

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

/// A word with 1 in each slot that holds `state`, and 0 in the others.
HWY_INLINE std::uint64_t equal_slots(Neighbourhood around, State state) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  const std::uint64_t difference = around.bytes ^ state * kOnes;
  return ~(((difference & 127 * kOnes) + 127 * kOnes) | difference) >> 7U & kOnes;
}

/// The neighbourhood of a site in a PaddedLattice whose extra rows are up to date.
HWY_INLINE Neighbourhood around_site(const State* site, std::int64_t size) {
  std::uint16_t self_and_right = 0;
  std::memcpy(&self_and_right, site, sizeof self_and_right);
  return {self_and_right | Neighbourhood::of(0, 0, site[-1], site[-size], site[size]).bytes};
}

/// UpdateTable::next(), with a faster search for the state if the outcome is an absent state.
HWY_INLINE State next_by_row(const UpdateTable::Row& row, Neighbourhood around, Draw draw) {
#if HWY_TARGET != HWY_SCALAR
  if (const int rank = row.absent_rank(draw); rank >= 0) {
    if (HWY_LIKELY(row.absent_states <
                   32)) {  // then q is below 64, and the states fit in a bit set
      std::uint64_t taken = 0;
      HWY_UNROLL(6)
      for (unsigned slot = Neighbourhood::kSelf; slot <= Neighbourhood::kField; ++slot) {
        taken |= std::uint64_t{1} << (around.bytes >> 8 * slot & 63U);
      }
      return static_cast<State>(nth_bit(~taken, rank));
    }
    const hn::Full64<std::uint8_t> d;
    const auto present =
        hn::BitCast(d, hn::Set(hn::Full64<std::uint64_t>(), around.bytes | row.repeats));
    for (int state = rank;;) {
      const auto above = hn::CountTrue(d, hn::Gt(present, hn::Set(d, static_cast<State>(state))));
      const int next = rank + 8 - static_cast<int>(above);
      if (next == state) return static_cast<State>(state);
      state = next;
    }
  }
#endif
  return UpdateTable::next(row, around, draw);
}

/// The slow path of TableUpdate.
HWY_NOINLINE inline State update_from_all_bits(const ByteTable& table, unsigned row,
                                               Neighbourhood around, Draw draw) {
  if (around.bytes == table.background.bytes) {
    const State next_state =
        table.next_in_background[draw.marked ? 1 : 0][draw.v >> Draw::kFineBits];
    if (next_state != ByteTable::kUndecided) return next_state;
  }
  return next_by_row(table.exact.rows()[row], around, draw);
}

/// Gives the same result as UpdateTable::next(), but uses the fine bits of v only if the top byte
/// does not decide. The caller supplies Neighbourhood::first_missing(), since on most lattices it
/// is always 0.
class TableUpdate {
 public:
  explicit TableUpdate(const ByteTable& table)
      : table_(table),
        row_of_pattern_(table.exact.row_of_pattern().data()),
        shifts_(table.shifts.data()) {}

  HWY_INLINE State operator()(Neighbourhood around, bool marked, unsigned byte,
                              const Uniforms& uniforms, std::int64_t time,
                              unsigned first_missing = 0) const {
    const unsigned row = row_of_pattern_[UpdateTable::index(pattern_of(around), first_missing)];
    const unsigned shift = shifts_[ByteTable::index(row, marked, byte)];
    if (HWY_LIKELY(shift != ByteTable::kUndecided))
      return static_cast<State>(around.bytes >> shift);
    return update_from_all_bits(table_, row, around, {marked, uniforms.v(time, byte)});
  }

  HWY_INLINE State operator()(Neighbourhood around, Draw draw, unsigned first_missing = 0) const {
    const unsigned row = row_of_pattern_[UpdateTable::index(pattern_of(around), first_missing)];
    const unsigned shift = shifts_[ByteTable::index(row, draw.marked, draw.v >> Draw::kFineBits)];
    if (HWY_LIKELY(shift != ByteTable::kUndecided))
      return static_cast<State>(around.bytes >> shift);
    return update_from_all_bits(table_, row, around, draw);
  }

 private:
  const ByteTable& table_;
  const std::uint16_t* row_of_pattern_;
  const std::uint8_t* shifts_;
};

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
