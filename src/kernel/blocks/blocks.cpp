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
  for (const UpdateTable::Row& row : run.table.exact.rows()) {
    const State self = row.example[Neighbourhood::kSelf];
    const auto bound = static_cast<std::uint8_t>(std::min(ByteTable::stay_byte(row), 255));
    Lookup& bounds = change_below[row.example.first_missing() != 0 ? 1 : 0];
    for (int equal = 0; equal <= row.example.count(self); ++equal) {
      std::uint8_t& entry = bounds[ByteTable::site_class(equal, self == kFieldState)];
      entry = std::max(entry, bound);
    }
  }
  if (run.q != 2) return;
  const bool some_missing = run.masks.has_missing_neighbours;
  const State one = some_missing ? run.initial : 1;
  const int weight = some_missing ? 2 : 1;
  for (const UpdateTable::Row& row : run.table.exact.rows()) {
    const int first = row.example[Neighbourhood::kSelf] == one ? 8 : 0;
    const int total = weight * row.example.count(one) + row.example.count(kVacancy);
    const std::uint64_t flip = row.ends[0][0];
    for (int sum = 0; sum < std::ssize(flip_below); ++sum) {
      for (int known = 0; known < 8; ++known) {
        // Totals that cannot occur repeat the highest, since the adder needs a monotonic rule.
        if (std::min(known + weight * sum, 4 * weight) != total) continue;
        flip_below_v[0][sum][first + known] = flip;
        flip_below_v[1][sum][first + known] = row.ends[1][0];
        flip_below[sum][first + known] = static_cast<std::uint8_t>(
            flip == 0 ? 0 : std::clamp<std::uint64_t>(flip >> Draw::kFineBits, 1, 255));
      }
    }
  }
}

}  // namespace pottsnuc
