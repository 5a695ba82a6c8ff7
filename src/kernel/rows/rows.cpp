#include "kernel/rows/rows.hpp"

#include <algorithm>

namespace pottsnuc {

Rows::Rows(const Parameters& model, const SequentialRun& run)
    : most_for_vectors(run.size), defects(run.size) {
  // Where a lattice of many states has melted, nearly all sites would survive the filter.
  if (model.q >= 6 && model.temperature > 0.9) most_for_vectors = 3 * run.size / 4;
  if (run.size < 8) most_for_vectors = -1;

  for (const bool in_field : {false, true}) {
    for (int like = 0; like < 4; ++like) {
      const int index = ByteTable::site_class(like, in_field);
      const int unequal = run.table.stay_from[index];
      const int equal = run.table.stay_from[index + 1];
      change_below[0][index] = static_cast<std::uint8_t>(std::min(std::max(unequal, equal), 255));
      change_below[1][index] = static_cast<std::uint8_t>(std::min(equal, 255));
    }
  }
  if (run.q != 2) return;
  for (const UpdateTable::Row& row : run.table.exact.rows()) {
    const Neighbourhood around = row.example;
    const State left = around[Neighbourhood::kLeft];
    const int index = ising_index(around[Neighbourhood::kSelf], around[Neighbourhood::kRight],
                                  around[Neighbourhood::kUp], around[Neighbourhood::kDown]);
    const std::uint64_t flip = flip_below_v[0][left][index] = row.ends[0][0];
    flip_below_v[1][left][index] = row.ends[1][0];
    flip_below[left][index] = static_cast<std::uint8_t>(
        flip == 0 ? 0 : std::clamp<std::uint64_t>(flip >> Draw::kFineBits, 1, 255));
  }
}

}  // namespace pottsnuc
