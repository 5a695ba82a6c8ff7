#include "kernel/kernel.hpp"

#include <vector>

namespace pottsnuc {

void Kernel::load_sparse(StreamKey key, std::int64_t sweep, std::span<const Segment> segments) {
  std::vector<State> states(site_count(model_), initial_state(model_));
  fill_segments(segments, states.data());
  load(key, sweep, states);
}

void Kernel::find_segments(SparseLattice& sparse) {
  pottsnuc::find_segments(lattice(), initial_state(model_), sparse);
}

}  // namespace pottsnuc
