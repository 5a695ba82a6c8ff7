#include "methods/ffs/walker.hpp"

#include <algorithm>

namespace pottsnuc::ffs {

Walker::Walker(const RunSettings& settings)
    : problem_(settings),
      kernel_(make_kernel(settings.model, settings.kernel, settings.generator)),
      medium_(settings.start == Start::ordered
                  ? make_ordered_medium(problem_, *kernel_)
                  : make_disordered_medium(settings, problem_, *kernel_)),
      scan_cost_(settings.kernel == KernelKind::fast
                     ? 0
                     : 5 * static_cast<double>(site_count(settings.model))),
      finder_(settings.model, problem_.droplet_state) {}

void Walker::reset() {
  total_sweeps_ = 0;
  tally_ = {};
  begin({});
}

void Walker::allow(std::int64_t sweeps) {
  constexpr double kCheapestSweep = 50;
  allowance_ = static_cast<double>(sweeps) * (kCheapestSweep + scan_cost_ + problem_.sweep_cost(0));
}

void Walker::begin(StreamKey key) {
  key_ = key;
  medium_->load_initial(key_, 0);
  count_load();
}

void Walker::begin(StreamKey key, const Configuration& start) {
  key_ = key;
  medium_->load(key_, 0, start.lattice);
  count_load();
}

void Walker::restart() {
  medium_->load_initial(key_, sweep());
  count_load();
}

Stop Walker::walk(const Basin& basin, Level target, std::int64_t last) {
  const std::int64_t first = sweep();
  if (first >= last) return Stop::timed_out;
  if (allowance_ <= 0) return Stop::paused;
  const double cost = scan_cost_ + problem_.sweep_cost(last_look_.spins);
  const double affordable = std::min(allowance_ / cost + 1, static_cast<double>(last - first));
  const std::int64_t pause = std::min(last, first + static_cast<std::int64_t>(affordable));

  std::optional<Stop> stop;
  std::int64_t now = first;
  while (!stop && now < pause) {
    const bool doubtful = medium_->advance(pause, basin, target);
    now = sweep();
    largest_droplet_.reset();
    if (doubtful || now == last) count_sweeps();
    if (doubtful) stop = judge(basin, target);
  }
  total_sweeps_ += now - first;
  allowance_ -= static_cast<double>(now - first) * cost;
  return stop.value_or(now == last ? Stop::timed_out : Stop::paused);
}

std::optional<Stop> Walker::judge(const Basin& basin, Level target) {
  if (decayed()) return Stop::crossed;
  const std::int64_t spins_now = spins();
  if (spins_now <= basin.level) return Stop::fell;
  const Level now = level();
  if (now >= target) return Stop::crossed;
  if (now <= basin.level && spins_now <= basin.spins) return Stop::fell;
  return std::nullopt;
}

std::int64_t Walker::largest_droplet() {
  if (!largest_droplet_) {
    const SparseLattice& segments = medium_->segments();
    largest_droplet_ = finder_.largest(segments);
    tally_.add_search(std::ssize(segments));
  }
  return *largest_droplet_;
}

Level Walker::level() {
  if (decayed()) return problem_.decayed;
  const bool counted = problem_.order_parameter == OrderParameter::spins;
  // From disorder it is the bonds that decide the decay, and no number of sites implies it.
  return std::min(counted ? spins() : largest_droplet(), problem_.decayed - 1);
}

Configuration Walker::configuration() {
  // No trial starts from a decayed lattice, so its sites are not needed.
  return {level(), decayed() ? StoredLattice{} : medium_->store()};
}

void Walker::save(Encoder& encoder) {
  encoder(key_, total_sweeps_, sweep(), medium_->store(), last_look_, tally_);
}

void Walker::restore(Decoder& decoder) {
  std::int64_t sweep = 0;
  StoredLattice lattice;
  decoder(key_, total_sweeps_, sweep, lattice);
  medium_->load(key_, sweep, lattice);
  largest_droplet_.reset();
  last_look_ = {sweep, spins()};
  tally_ = {};
  if (decoder.format() >= 2) decoder(last_look_, tally_);
}

void Walker::count_load() {
  largest_droplet_.reset();
  last_look_ = {sweep(), spins()};
  tally_.add_load(last_look_.spins);
  allowance_ -= problem_.load_cost();
}

void Walker::count_sweeps() {
  tally_ = tally();
  ++tally_.looks;
  last_look_ = {sweep(), spins()};
}

Tally Walker::tally() const {
  Tally tally = tally_;
  tally.add_sweeps(sweep() - last_look_.sweep,
                   static_cast<double>(last_look_.spins) - problem_.background);
  return tally;
}

}  // namespace pottsnuc::ffs
