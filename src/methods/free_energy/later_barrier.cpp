#include "methods/free_energy/later_barrier.hpp"

#include <algorithm>

#include "model/portable_math.hpp"

namespace pottsnuc::free_energy {
namespace {

constexpr std::size_t kWindow = 8;  ///< sizes

/// Makes at least `least` events, and stops at the limit on the size. Gives up after `most`.
bool walk_to_limit(SizeWalk& walk, std::int64_t least, std::int64_t most, std::int64_t& events) {
  constexpr std::int64_t kEventsPerBias = 64;
  for (std::int64_t count = 1; count <= most; ++count) {
    walk.step();
    ++events;
    if (count >= least && walk.lattice().size() == walk.lattice().limit()) return true;
    if (least > 0 && count % kEventsPerBias == 0) walk.adapt_bias();
  }
  return false;
}

}  // namespace

LaterBarrier find_later_barrier(SizeWalk walk, std::size_t end, std::size_t goal,
                                std::int64_t free_sites) {
  constexpr double kNoise = 0.3;  // kT
  std::vector<double> energies = free_energies(walk.tallies());
  const std::size_t peak = peak_size(std::span(energies).first(end + 1));
  const double barrier = energies[peak];
  // The lattice as a whole waits for about exp(barrier) / free_sites sweeps. On a large one that is
  // no longer than the wait for a new row of the cluster, which is no barrier of its own.
  const double steepest =
      std::max(barrier - portable_log(static_cast<double>(free_sites)), barrier / 2);
  const auto first_limit = static_cast<std::int64_t>(walk.lattice().limit());

  LaterBarrier found;
  double lowest = barrier;
  const auto extend = [&] {
    const std::size_t floor = walk.lattice().limit();
    if (energies.size() <= floor) return false;
    if (walk.lattice().size() < floor &&
        !walk_to_limit(walk, 0, 10'000 + 200 * first_limit * first_limit, found.events)) {
      return false;
    }
    // Just past the peak the curve is flat, and must be as precise as the survey.
    const double nearness = static_cast<double>(first_limit) / static_cast<double>(floor);
    const auto events = static_cast<std::int64_t>(
        kWindow * std::max(128.0, 32 * static_cast<double>(first_limit) * nearness * nearness));
    walk.climb_to(std::min(floor + kWindow, goal), end / 2);
    if (!walk_to_limit(walk, events, 100 * events, found.events)) return false;
    const std::vector<double> steps = free_energies(walk.tallies());
    const double base = energies.back();
    for (std::size_t n = 1; n < steps.size(); ++n) energies.push_back(base + steps[n]);
    return steps.size() > 1;
  };
  for (std::size_t n = peak; n <= goal && !found.size; ++n) {
    if ((n >= energies.size() && !extend()) ||
        (n > end && energies[n] > std::min(barrier - kNoise, lowest + steepest))) {
      found.size = n;
    } else {
      lowest = std::min(lowest, energies[n]);
    }
  }
  return found;
}

}  // namespace pottsnuc::free_energy
