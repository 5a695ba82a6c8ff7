#include "kernel/chunk.hpp"

#include <algorithm>
#include <cstdlib>

namespace pottsnuc {

Chunk::Chunk(const SequentialRun& run) {
  // Within one row no site reads another from above, which spares updates. Short rows would spend
  // more on the overhead of a chunk.
  constexpr std::int64_t kLongRow = 512;
  length = run.size < kLongRow || run.q == 2
               ? kMaxSites
               : static_cast<int>(std::min<std::int64_t>(run.size / 64 * 64, kMaxSites));

  for (std::size_t k = 0; k < run.table.stay_from.size(); ++k) {
    change_below[k] = static_cast<std::uint8_t>(std::min(run.table.stay_from[k], 255));
  }
  if (run.q != 2) return;
  for (const UpdateTable::Row& row : run.table.exact.rows()) {
    const Neighbourhood around = row.example;
    const std::uint64_t flip = row.ends[0][0];
    const int index = around[Neighbourhood::kRight] + around[Neighbourhood::kUp] +
                      around[Neighbourhood::kDown] + 4 * around[Neighbourhood::kSelf];
    flip_below[around[Neighbourhood::kLeft]][index] = static_cast<std::uint8_t>(
        flip == 0 ? 0 : std::clamp<std::uint64_t>(flip >> Draw::kFineBits, 1, 255));
  }
}

}  // namespace pottsnuc
