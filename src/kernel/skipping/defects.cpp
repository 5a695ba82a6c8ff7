#include "kernel/skipping/defects.hpp"

#include <algorithm>
#include <bit>

namespace pottsnuc {

Defects::Defects(const SequentialRun& run, std::int64_t most)
    : delays{run.sites, run.sites - 1, 1, run.size, run.sites - run.size},
      notes(std::bit_ceil(static_cast<std::uint64_t>(run.sites + 1))),
      readers(notes.size()),
      log_mask(static_cast<std::int64_t>(std::bit_ceil(static_cast<std::uint64_t>(most + 4))) - 1),
      log(log_mask + 1) {
  for (TimeQueue& queue : queues) queue.reserve(log.size());
  for (int tally = 0; tally <= 4; ++tally) {
    const int first =
        run.table.stay_from[ByteTable::site_class(4 - tally, run.initial == kFieldState)];
    safe[tally] = {static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(256 - first)};
  }
  for (const int tally : {0, 1}) {
    safe[kSelfTally + tally].count = static_cast<std::uint32_t>(run.table.heal_below[tally]);
  }
}

void Defects::clear() {
  oldest = end;
  planned_until = 0;
  for (TimeQueue& queue : queues) queue.clear();
  first_queued = MarkTimes::kNever;
}

}  // namespace pottsnuc
