#include "kernel/blocks/chain_table.hpp"

namespace pottsnuc {

std::uint8_t ChainTable::settle(const UpdateTable& exact, unsigned index, std::uint8_t left,
                                Draw draw) {
  const auto digit = [&](unsigned place) { return static_cast<State>(index >> place & 3U); };
  const auto around = Neighbourhood::of(digit(14), digit(12), state_of(left), digit(10), digit(8));
  const UpdateTable::Row& row = exact.row(around);
  if ((entries_[index] >> left & kNotLookedUp) != 0) {
    // Each state has one stretch of v, so the two ends of the byte speak for all between them.
    constexpr std::uint64_t kFine = (std::uint64_t{1} << Draw::kFineBits) - 1;
    const State low = UpdateTable::next(row, around, {false, draw.v & ~kFine});
    const State high = UpdateTable::next(row, around, {false, draw.v | kFine});
    entries_[index] ^= (kNotLookedUp ^ (low == high ? link_of(low) : kUndecided)) << left;
  }
  return link_of(UpdateTable::next(row, around, draw));
}

}  // namespace pottsnuc
