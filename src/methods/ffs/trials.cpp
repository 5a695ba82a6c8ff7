#include "methods/ffs/trials.hpp"

namespace pottsnuc::ffs {

bool FluxRun::run(Trajectory& trajectory) {
  if (!begun) trajectory.begin(key);
  begun = true;
  const Level decayed = trajectory.problem().decayed;
  const std::int64_t last = warm_up + length;
  while (true) {
    const Stop stop = crossed ? trajectory.advance(basin, decayed, last)
                              : trajectory.advance({}, interface, last);
    if (stop == Stop::paused || stop == Stop::at_last_sweep) return stop == Stop::at_last_sweep;
    if (!crossed && trajectory.sweep() > warm_up) {
      crossings.add(key, [&] { return trajectory.configuration(); });
    }
    crossed = stop == Stop::at_target && !trajectory.decayed();
    if (trajectory.decayed()) trajectory.restart();
  }
}

void Trials::count_success(const auto& make_configuration) {
  ++successes;
  if (record == Record::lattices) crossings.add(key, make_configuration);
}

bool Trials::run(Trajectory& trajectory, std::span<const Configuration> starts) {
  // Using the starts in turn, from a random one on, adds less noise than drawing each at random.
  const std::size_t first = random_index(key, 0, starts.size());
  for (; done < count; ++done) {
    if (peak < 0) {
      const auto trial = static_cast<std::size_t>(done);
      const Configuration& start = starts[(first + trial) % starts.size()];
      if (start.level >= target) {  // One sweep can jump over several interfaces.
        count_success([&] { return start; });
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
      count_success([&] { return trajectory.configuration(); });
    } else if (record == Record::peaks) {
      failed_peaks.push_back(peak);
    }
    peak = -1;
  }
  return true;
}

Stop Trials::continue_trial(Trajectory& trajectory) {
  constexpr std::int64_t kLongestTrial = 1'000'000'000;
  const bool records_peak = record == Record::peaks;
  while (true) {
    const Stop stop = trajectory.advance(basin, records_peak ? peak + 1 : target, kLongestTrial);
    if (stop == Stop::at_last_sweep) {
      throw trajectory.problem().error(
          "a trial neither returned to the basin nor reached the next interface in 1e9 sweeps. The "
          "lattice is frozen or cannot reach the threshold; raise the temperature, the field or "
          "the threshold");
    }
    if (stop != Stop::at_target || !records_peak) return stop;
    peak = trajectory.level();
    if (peak >= target) return stop;
  }
}

}  // namespace pottsnuc::ffs
