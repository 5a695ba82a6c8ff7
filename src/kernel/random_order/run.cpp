#include "kernel/random_order/run.hpp"

#include <algorithm>

namespace pottsnuc {
namespace {

std::uint64_t largest_edge_change(const UpdateTable& table) {
  std::uint64_t bound = Draw::kOne >> 20U;  // keeps the gaps within 64 bits
  for (const UpdateTable::Row& row : table.rows()) {
    if (row.example.count(row.example[Neighbourhood::kSelf]) == 3) {
      bound = std::max(bound, row.ends[0][row.outcomes - 2]);
    }
  }
  return bound;
}

}  // namespace

RandomRun::RandomRun(const Parameters& model, MarkTimes::GapSource gap_source)
    : size(model.size),
      sites(site_count(model)),
      marked_table(model, UpdateTable::Marks::where_rare),
      plain_table(model, UpdateTable::Marks::never),
      edge_bound(largest_edge_change(marked_table.exact)),
      laws(kFewEdge * kFewRough),
      marks(marked_table.exact.mark_rate(), sites, gap_source),
      lattice(model),
      counts(model.q),
      restless(sites) {
  for (const UpdateTable::Row& row : plain_table.exact.rows()) {
    const State self = row.example[Neighbourhood::kSelf];
    std::uint64_t& bound =
        stay_above[4 - row.example.count(self) + (self == kFieldState ? Restless::kInField : 0)];
    // A word is v with one more bit.
    bound = std::max(bound, 2 * std::min(row.ends[0][row.outcomes - 2], Draw::kOne - 1) + 1);
  }
}

}  // namespace pottsnuc
