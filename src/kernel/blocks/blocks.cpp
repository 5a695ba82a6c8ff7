#include "kernel/blocks/blocks.hpp"

#include <algorithm>

namespace pottsnuc {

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
