#include "sampling/ffs/walker.hpp"

#include <algorithm>

namespace pottsnuc::ffs {

Walker::Walker(const RunSettings& settings)
    : problem_(settings),
      sites_(site_count(settings.model)),
      kernel_(make_kernel(settings.model, settings.kernel, settings.generator)),
      scan_cost_(settings.kernel == KernelKind::reference ? 5 * static_cast<double>(sites_) : 0),
      finder_(settings.model) {}

void Walker::reset() {
  total_sweeps_ = 0;
  begin({});
}

void Walker::allow(std::int64_t sweeps) {
  constexpr double kCheapestSweep = 50;
  allowance_ = static_cast<double>(sweeps) * (kCheapestSweep + scan_cost_ + problem_.sweep_cost(0));
}

void Walker::begin(StreamKey key, const Configuration& start) {
  key_ = key;
  load(0, start.lattice);
}

void Walker::restart() { load(sweep(), {}); }

Stop Walker::walk(const Basin& basin, Level target, std::int64_t last) {
  // No droplet has more sites than there are spins, so nothing can happen inside this window.
  const Window window{sites_ - target + 1, sites_ - basin.spins - 1};
  while (sweep() < last) {
    if (exhausted()) return Stop::paused;
    const std::int64_t first = sweep();
    const double cost = scan_cost_ + problem_.sweep_cost(spins());
    const double affordable = std::min(allowance_ / cost + 1, static_cast<double>(last - first));
    kernel_->advance(first + static_cast<std::int64_t>(affordable), window);
    total_sweeps_ += sweep() - first;
    allowance_ -= static_cast<double>(sweep() - first) * cost;

    if (window.contains(kernel_->remaining())) continue;
    if (spins() <= basin.level) return Stop::fell;
    const Level now = level();
    if (now >= target) return Stop::crossed;
    if (now <= basin.level && spins() <= basin.spins) return Stop::fell;
  }
  return Stop::timed_out;
}

Level Walker::level() {
  if (spins() >= problem_.decayed) return problem_.decayed;
  return problem_.order_parameter == OrderParameter::spins ? spins() : finder_.largest(segments());
}

Configuration Walker::configuration() {
  // No trial starts from a decayed lattice, so its sites are not needed.
  if (spins() >= problem_.decayed) return {problem_.decayed, {}};
  const SparseLattice& sparse = segments();
  const bool counted = problem_.order_parameter == OrderParameter::spins;
  return {counted ? spins() : finder_.largest(sparse), sparse};
}

void Walker::save(Encoder& encoder) { encoder(key_, total_sweeps_, sweep(), segments()); }

void Walker::restore(Decoder& decoder) {
  std::int64_t sweep = 0;
  decoder(key_, total_sweeps_, sweep, segments_);
  load(sweep, segments_);
}

void Walker::load(std::int64_t sweep, const SparseLattice& sparse) {
  expand(sparse, problem_.model, dense_);
  kernel_->load(key_, sweep, dense_);
  allowance_ -= problem_.load_cost();
}

const SparseLattice& Walker::segments() {
  find_segments(kernel_->lattice(), initial_state(problem_.model), segments_);
  return segments_;
}

}  // namespace pottsnuc::ffs
