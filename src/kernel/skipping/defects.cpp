#include "kernel/skipping/defects.hpp"

#include <algorithm>
#include <bit>

namespace pottsnuc {
namespace {

/// One that spans a sweep is quickest while it fits in the second-level cache.
std::size_t ring_size(const SequentialRun& run) {
  const std::int64_t span =
      run.sites < 1 << 15 ? run.sites + 1 : std::max<std::int64_t>(4 * run.size, 1 << 13);
  return std::bit_ceil(static_cast<std::uint64_t>(span));
}

}  // namespace

Defects::Defects(const SequentialRun& run, std::int64_t most)
    : delays{run.sites, run.sites - 1, 1, run.size, run.sites - run.size},
      notes(ring_size(run)),
      large(std::ssize(notes) <= run.sites),
      log_mask(static_cast<std::int64_t>(std::bit_ceil(static_cast<std::uint64_t>(most + 4))) - 1),
      log(log_mask + 1),
      doubts(large ? log.size() : 0) {
  // A queued update has a note, so the ring limits the queues too.
  for (TimeQueue& queue : queues) queue.reserve(std::min(log.size(), 2 * notes.size()));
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
  oldest = untold = end;
  planned_until = told_until = 0;
  for (TimeQueue& queue : queues) queue.clear();
  first_queued = MarkTimes::kNever;
}

void Defects::erase() {
  std::ranges::fill(notes, Note{});
  std::ranges::fill(log, 0);
}

}  // namespace pottsnuc
