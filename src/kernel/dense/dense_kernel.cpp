#include "kernel/dense/dense_kernel.hpp"

#include <algorithm>

namespace pottsnuc {

DenseKernel::DenseKernel(const Parameters& model, const Layout& layout)
    : Kernel(model, layout), routines_(best_dense_routines()), rules_(model), space_(model) {}

void DenseKernel::load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) {
  if (lattice.data() != space_.lattice()) std::ranges::copy(lattice, space_.lattice());
  key_ = key;
  sweep_ = sweep;
}

void DenseKernel::advance(std::int64_t last, Window window) {
  const bool watched = window.low > 0 || window.high < site_count(model());
  do {
    routines_.sweep(rules_, DenseDraws(key_, sweep_), space_);
  } while (++sweep_ < last && (!watched || window.contains(remaining())));
}

std::int64_t DenseKernel::remaining() const {
  return routines_.count_equal(space_.lattice(), site_count(model()), initial_state(model()));
}

std::span<const std::int64_t> DenseKernel::counts() {
  counts_.assign(model().q, 0);
  for (const State state : lattice()) ++counts_[state];
  return counts_;
}

std::span<const State> DenseKernel::lattice() {
  return {space_.lattice(), static_cast<std::size_t>(site_count(model()))};
}

}  // namespace pottsnuc
