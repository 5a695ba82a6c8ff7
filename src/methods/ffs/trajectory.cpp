#include "methods/ffs/trajectory.hpp"

#include <algorithm>

namespace pottsnuc::ffs {

Trajectory::Trajectory(const RunSettings& settings)
    : problem_(settings),
      decay_(settings),
      finder_(decay_.geometry()),
      has_seed_droplet_(settings.has_seed_droplet()) {}

void Trajectory::reset() {
  total_sweeps_ = 0;
  work_ = {};
  begin({});
}

void Trajectory::set_budget(std::int64_t sweeps) {
  // Without this floor, a lattice whose sweeps cost almost nothing would pause far too often.
  constexpr double kCheapestSweep = 50;
  budget_ = static_cast<double>(sweeps) * (kCheapestSweep + problem_.work.metastable_sweep());
}

void Trajectory::begin(StreamKey key) {
  key_ = key;
  load_initial_lattice(0);
}

void Trajectory::begin(StreamKey key, const Configuration& start) {
  key_ = key;
  decay_.load_stored(key_, 0, start.lattice);
  after_load();
}

void Trajectory::restart() { load_initial_lattice(sweep()); }

void Trajectory::load_initial_lattice(std::int64_t sweep) {
  if (has_seed_droplet_) {
    decay_.load(key_, sweep, decay_.geometry().lattice_without_seed());
  } else {
    decay_.restart(key_, sweep);
  }
  after_load();
}

void Trajectory::after_load() {
  decayed_ = false;
  largest_droplet_.reset();
  last_test_ = {sweep(), spins()};
  ++work_.loads;
  budget_ -= problem_.work.load();
}

Stop Trajectory::advance(const Basin& basin, Level target, std::int64_t last) {
  const std::int64_t first = sweep();
  if (first >= last) return Stop::at_last_sweep;
  if (budget_ <= 0) return Stop::paused;
  const double cost = problem_.work.sweep(last_test_.spins);
  const double affordable = std::min(budget_ / cost + 1, static_cast<double>(last - first));
  const std::int64_t pause = std::min(last, first + static_cast<std::int64_t>(affordable));

  std::optional<Stop> stop;
  std::int64_t now = first;
  while (!stop && now < pause) {
    const bool test_is_due = advance_to_next_test(basin, target, pause);
    now = sweep();
    largest_droplet_.reset();
    decayed_ = decay_.remaining() <= decay_.nucleated_count();
    if (test_is_due || now == last) {
      problem_.work.count_sweeps(work_, now - last_test_.sweep, last_test_.spins);
      last_test_ = {now, spins()};
    }
    if (test_is_due) stop = test(basin, target);
  }
  total_sweeps_ += now - first;
  budget_ -= static_cast<double>(now - first) * cost;
  return stop.value_or(now == last ? Stop::at_last_sweep : Stop::paused);
}

/// Makes at least one sweep. Returns false if sweep `last` comes before a test is due.
bool Trajectory::advance_to_next_test(const Basin& basin, Level target, std::int64_t last) {
  if (!decay_.from_disorder()) {
    // No droplet has more sites than there are flipped spins, so no test is needed in this window.
    const Window window{decay_.total() - target + 1, decay_.total() - basin.spins - 1};
    decay_.advance(last, window);
    return !window.contains(decay_.remaining());
  }
  // An ordered droplet takes longer to find than a sweep, and changes little in one. So only the
  // threshold is tested after every sweep. Any interval gives the same rate, because trials start
  // from lattices that were tested and keep the same interval.
  const std::int64_t interval = problem_.fluctuation_time;
  const std::int64_t next_test = (sweep() / interval + 1) * interval;
  const Window undecayed{.low = decay_.nucleated_count() + 1};
  decay_.advance(std::min(last, next_test), undecayed);
  return sweep() == next_test || !undecayed.contains(decay_.remaining());
}

std::optional<Stop> Trajectory::test(const Basin& basin, Level target) {
  if (decayed_) return Stop::at_target;
  const std::int64_t spins_now = last_test_.spins;
  if (spins_now <= basin.level) return Stop::in_basin;
  const Level now = level();
  if (now >= target) return Stop::at_target;
  if (now <= basin.level && spins_now <= basin.spins) return Stop::in_basin;
  return std::nullopt;
}

std::int64_t Trajectory::largest_droplet() {
  if (!largest_droplet_) {
    const SparseLattice& sites = decay_.droplet_sites();
    largest_droplet_ = finder_.largest_size(sites, decay_.droplet_state());
    work_.searched_segments += static_cast<double>(sites.size());
  }
  return *largest_droplet_;
}

Level Trajectory::level() {
  if (decayed_ || problem_.decayed == 0) return problem_.decayed;
  const bool counts_spins = problem_.order_parameter == OrderParameter::spins;
  // Only a decayed lattice may have the last level. With a disordered start, decay is defined by
  // the number of unlike bonds, so a droplet can exceed Problem::decayed before the lattice decays.
  return std::min(counts_spins ? spins() : largest_droplet(), problem_.decayed - 1);
}

Configuration Trajectory::configuration() {
  // No trial starts from a decayed lattice, so its sites are not needed.
  return {level(), decayed_ ? StoredLattice{} : decay_.store()};
}

WorkCounts Trajectory::work() const {
  WorkCounts counts = work_;
  problem_.work.count_sweeps(counts, sweep() - last_test_.sweep, last_test_.spins);
  return counts;
}

Trajectory::Saved Trajectory::save() {
  return {key_, total_sweeps_, sweep(), decay_.store(), last_test_, work_};
}

void Trajectory::restore(const Saved& saved) {
  key_ = saved.key;
  decay_.load_stored(key_, saved.sweep, saved.lattice);
  after_load();
  total_sweeps_ = saved.total_sweeps;
  work_ = saved.work;
  last_test_ = saved.last_test;
}

}  // namespace pottsnuc::ffs
