#include "kernel/blocks/blocks.hpp"

#include <algorithm>

namespace pottsnuc {

std::uint8_t TransitionTable::evaluate(const UpdateTable& exact, unsigned index, std::uint8_t left,
                                       Draw draw) {
  const auto digit = [&](unsigned place) { return static_cast<State>(index >> place & 3U); };
  const auto around = Neighbourhood::of(digit(14), digit(12), state_of(left), digit(10), digit(8));
  const UpdateTable::Row& row = exact.row(around);
  if ((entries_[index] >> left & kNotLookedUp) != 0) {
    // Each state has a single interval of v. So if the two ends of the byte's range give the same
    // state, every v between them does too.
    constexpr std::uint64_t kFine = (std::uint64_t{1} << Draw::kFineBits) - 1;
    const State low = UpdateTable::next(row, around, {false, draw.v & ~kFine});
    const State high = UpdateTable::next(row, around, {false, draw.v | kFine});
    entries_[index] ^= (kNotLookedUp ^ (low == high ? shift_of(low) : kUndecided)) << left;
  }
  return shift_of(UpdateTable::next(row, around, draw));
}

Blocks::Blocks(const SequentialRun& run) {
  for (const bool in_field : {false, true}) {
    int bound = 0;
    for (int like = 4; like >= 0; --like) {
      const int index = ByteTable::site_class(like, in_field);
      bound = std::max(bound, run.table.stay_from[index]);
      change_below[index] = static_cast<std::uint8_t>(std::min(bound, 255));
    }
  }
  if (run.q != 2) return;
  for (const UpdateTable::Row& row : run.table.exact.rows()) {
    const int index = 8 * row.example[Neighbourhood::kSelf] + row.example.count(1);
    const std::uint64_t flip = flip_below_v[0][index] = row.ends[0][0];
    flip_below_v[1][index] = row.ends[1][0];
    flip_below[index] = static_cast<std::uint8_t>(
        flip == 0 ? 0 : std::clamp<std::uint64_t>(flip >> Draw::kFineBits, 1, 255));
  }
}

}  // namespace pottsnuc
