#include "kernel/kernel.hpp"

#include <vector>

namespace pottsnuc {

void Kernel::start(StreamKey key) {
  const Grid& given = geometry_.layout().lattice;
  if (given.empty()) return load_sparse(key, 0, {});
  load(key, 0, given.cells());
}

void Kernel::load_sparse(StreamKey key, std::int64_t sweep, std::span<const Segment> segments) {
  std::vector<State> states(site_count(model_), initial_state(model_));
  fill_segments(segments, states.data());
  load(key, sweep, states);
}

void Kernel::find_segments(SparseLattice& sparse) {
  const State initial = initial_state(model_);
  const std::span<const State> all = lattice();
  if (geometry_.free_count() == geometry_.site_count()) {
    return pottsnuc::find_segments(all, initial, sparse);
  }
  std::vector<State> states(all.begin(), all.end());
  for (const std::uint32_t site : geometry_.fixed_sites()) states[site] = initial;
  pottsnuc::find_segments(states, initial, sparse);
}

}  // namespace pottsnuc
