#include "methods/ffs/trials.hpp"

namespace pottsnuc::ffs {
namespace {

constexpr std::int64_t kLongestTrial = 1'000'000'000;

}  // namespace

void Trials::succeed(const auto& make_configuration) {
  ++successes;
  if (record == Record::lattices) arrivals.add(key, make_configuration);
}

bool Trials::run(Walker& walker, std::span<const Configuration> starts) {
  // Taking turns from a random place on adds less noise than drawing each start anew.
  const std::size_t first = choose(key, 0, starts.size());
  for (; done < count; ++done) {
    if (peak < 0) {
      const Configuration& start = starts[(first + static_cast<std::size_t>(done)) % starts.size()];
      if (start.level >= target) {  // one sweep can jump several interfaces
        succeed([&] { return start; });
        continue;
      }
      walker.begin(derive_key(key, Purpose::ffs_trial, 0, static_cast<std::uint64_t>(done)), start);
      peak = start.level;
    }
    const Stop stop = follow(walker);
    if (stop == Stop::paused) return false;
    sweeps += walker.sweep();
    if (stop == Stop::crossed) {
      success_sweeps += walker.sweep();
      succeed([&] { return walker.configuration(); });
    } else if (record == Record::peaks) {
      failed_peaks.push_back(peak);
    }
    peak = -1;
  }
  return true;
}

Stop Trials::follow(Walker& walker) {
  while (true) {
    const bool watch_peak = record == Record::peaks;
    const Stop stop = walker.walk(basin, watch_peak ? peak + 1 : target, kLongestTrial);
    if (stop == Stop::timed_out) {
      throw walker.problem().error(
          "a trial neither fell back nor went on in 1e9 sweeps. The lattice is frozen or cannot "
          "reach the threshold; raise the temperature, the field or the threshold");
    }
    if (stop != Stop::crossed || !watch_peak) return stop;
    peak = walker.level();
    if (peak >= target) return stop;
  }
}

}  // namespace pottsnuc::ffs
