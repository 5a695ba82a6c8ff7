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
  pottsnuc::find_segments(lattice(), initial_state(model_), sparse, geometry_.fixed_sites());
}

}  // namespace pottsnuc
