#include "kernel/skipping/skip_state.hpp"

#include <algorithm>
#include <bit>

namespace pottsnuc {
namespace {

/// A ring that spans a whole sweep is fastest while it fits in the second-level cache: 2^15 entries
/// take 512 KiB. On larger lattices it spans four rows, and at least 128 KiB.
std::size_t ring_size(const SequentialRun& run) {
  const std::int64_t span =
      run.sites < 1 << 15 ? run.sites + 1 : std::max<std::int64_t>(4 * run.size, 1 << 13);
  return std::bit_ceil(static_cast<std::uint64_t>(span));
}

}  // namespace

SkipState::SkipState(const SequentialRun& run, const Geometry& geometry, std::int64_t most)
    : delays(delays_of(run)),
      pending(ring_size(run)),
      short_ring(std::ssize(pending) <= run.sites),
      log_mask(static_cast<std::int64_t>(std::bit_ceil(static_cast<std::uint64_t>(most + 4))) - 1),
      log(log_mask + 1),
      candidates(short_ring ? log.size() : 0),
      exposed(run, geometry) {
  // Every queued update has an entry in the ring, so the ring's size also bounds the queues.
  for (unsigned link = 0; link < kLinks; ++link) {
    const bool used = link < kHelicalLinks || !run.masks.plain;
    queues[link].reserve(used ? std::min(log.size(), 2 * pending.size()) : 1);
  }
  for (int count_code = 0; count_code <= 4; ++count_code) {
    const int first =
        run.table.stay_from[ByteTable::site_class(4 - count_code, run.initial == kFieldState)];
    safe[count_code] = {static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(256 - first)};
  }
  for (const int count_code : {0, 1}) {
    safe[kSelfCount + count_code].count =
        static_cast<std::uint32_t>(run.table.revert_below[count_code]);
  }
}

void SkipState::clear() {
  oldest = first_unrecorded = end;
  looked_ahead_until = recorded_until = 0;
  for (TimeQueue& queue : queues) queue.clear();
  exposed.stop();
  first_queued = MarkTimes::kNever;
}

void SkipState::forget_times() {
  std::ranges::fill(pending, PendingUpdate{});
  std::ranges::fill(log, 0);
}

}  // namespace pottsnuc
