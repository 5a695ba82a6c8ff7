#include "kernel/defects.hpp"

#include <algorithm>
#include <bit>

namespace pottsnuc {

Defects::Defects(const SequentialRun& run, std::int64_t most)
    : capacity(most),
      ring_bits(std::max<unsigned>(9, std::bit_width(static_cast<std::uint64_t>(run.sites)))),
      notes(std::size_t{1} << ring_bits),
      log_mask(static_cast<std::int64_t>(std::bit_ceil(static_cast<std::uint64_t>(most + 4))) - 1),
      log(log_mask + 1),
      queues{TimeQueue(log.size()), TimeQueue(log.size()), TimeQueue(log.size()),
             TimeQueue(log.size())} {
  for (int tally = 0; tally <= 4; ++tally) {
    const int first =
        run.table.stay_from[ByteTable::site_class(4 - tally, run.initial == kFieldState)];
    safe[tally] = {static_cast<std::uint16_t>(first), static_cast<std::uint16_t>(256 - first)};
  }
  for (const int tally : {0, 1}) {
    safe[kSelfTally + tally].count = static_cast<std::uint16_t>(run.table.heal_below[tally]);
  }
}

void Defects::clear() {
  oldest = end;
  for (TimeQueue& queue : queues) queue.clear();
  first_queued = MarkTimes::kNever;
}

}  // namespace pottsnuc
