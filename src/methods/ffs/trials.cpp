#include "methods/ffs/trials.hpp"

#include <algorithm>

namespace pottsnuc::ffs {

bool FluxRun::settle(Trajectory& trajectory) {
  const Stop stop = trajectory.advance({}, interface, length);
  if (stop == Stop::paused) return false;
  settles = false;
  crossed = stop == Stop::at_target && !trajectory.decayed();
  warm_up += (stop == Stop::at_target ? 3 : 1) * trajectory.sweep();
  if (trajectory.decayed()) trajectory.restart();
  return true;
}

bool FluxRun::run(Trajectory& trajectory) {
  if (!begun) trajectory.begin(key);
  begun = true;
  if (settles && !settle(trajectory)) return false;
  const Level decayed = trajectory.problem().decayed;
  const std::int64_t last = warm_up + length;
  while (true) {
    const std::int64_t first = std::max(trajectory.sweep(), warm_up);
    const Stop stop = crossed ? trajectory.advance(basin, decayed, last)
                              : trajectory.advance({}, interface, last);
    if (!crossed) waiting += std::max<std::int64_t>(trajectory.sweep() - first, 0);
    if (stop == Stop::paused || stop == Stop::at_last_sweep) return stop == Stop::at_last_sweep;
    if (!crossed && trajectory.sweep() > warm_up) {
      crossings.add(key, [&] { return trajectory.configuration(); });
    }
    crossed = stop == Stop::at_target && !trajectory.decayed();
    if (trajectory.decayed()) trajectory.restart();
  }
}

void Trials::count_success(std::int64_t age, const auto& make_configuration) {
  ++successes;
  success_ages += age;
  if (record != Record::lattices) return;
  crossings.add(key, [&] {
    Configuration made = make_configuration();
    made.age = age;
    return made;
  });
}

bool Trials::run(Trajectory& trajectory, std::span<const Configuration> starts) {
  // Using the starts in turn, from a random one on, adds less noise than drawing each at random.
  const std::size_t first = random_index(key, 0, starts.size());
  for (; done < count; ++done) {
    const auto trial = static_cast<std::size_t>(done);
    const Configuration& start = starts[(first + trial) % starts.size()];
    if (peak < 0) {
      if (start.level >= target) {  // One sweep can jump over several interfaces.
        count_success(start.age, [&] { return start; });
        continue;
      }
      trajectory.begin(derive_key(key, Purpose::ffs_trial, 0, trial), start);
      peak = start.level;
    }
    const Stop stop = continue_trial(trajectory);
    if (stop == Stop::paused) return false;
    sweeps += trajectory.sweep();
    if (stop == Stop::at_target) {
      success_sweeps += trajectory.sweep();
      count_success(start.age + trajectory.sweep(), [&] { return trajectory.configuration(); });
    } else if (record == Record::peaks) {
      failed_peaks.push_back(peak);
    }
    peak = -1;
  }
  return true;
}

Stop Trials::continue_trial(Trajectory& trajectory) {
  const bool records_peak = record == Record::peaks;
  while (true) {
    const Stop stop = trajectory.advance(basin, records_peak ? peak + 1 : target, kLongestTrial);
    if (stop == Stop::at_last_sweep) throw TrialStalled();
    if (stop != Stop::at_target || !records_peak) return stop;
    peak = trajectory.level();
    if (peak >= target) return stop;
  }
}

}  // namespace pottsnuc::ffs
