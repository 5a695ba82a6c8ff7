#include "kernel/dense/dense_kernel.hpp"

#include <algorithm>

namespace pottsnuc {

DenseWorkspace::DenseWorkspace(const Geometry& geometry)
    : geometry_(geometry), size_(geometry.size()) {
  const auto in_whole_vectors = [](std::int64_t count) {
    return (count + kWidestVector - 1) / kWidestVector * kWidestVector;
  };
  const std::int64_t row = in_whole_vectors(size_);
  const std::int64_t padded = row + in_whole_vectors(geometry.site_count()) + row + kWidestVector;
  storage_.resize(2 * padded + kWidestVector);
  const auto to_boundary = -reinterpret_cast<std::uintptr_t>(storage_.data()) % kWidestVector;
  lattice_ = storage_.data() + to_boundary + row;
  next_lattice_ = lattice_ + padded;

  // Lanes past the end of a row are discarded. They are seeded all the same, because bits that are
  // all 0 would send every vector down the slow path for ties.
  generators_.resize(row / kWidestVector);
  seed_strips(DenseDraws({}, 0), row / DenseDraws::kStripWidth);
}

DenseWorkspace::Generators* DenseWorkspace::seed(const DenseDraws& draws) {
  seed_strips(draws, (size_ + DenseDraws::kStripWidth - 1) / DenseDraws::kStripWidth);
  return generators_.data();
}

void DenseWorkspace::seed_strips(const DenseDraws& draws, std::int64_t strips) {
  for (std::int64_t strip = 0; strip < strips; ++strip) {
    const Xoshiro generator = draws.generator(strip);
    Generators& block = generators_[strip / kStripsInBlock];
    for (std::size_t word = 0; word < block.state.size(); ++word) {
      block.state[word][strip % kStripsInBlock] = generator.state[word];
    }
  }
}

DenseKernel::DenseKernel(const Parameters& model, const Layout& layout)
    : Kernel(model, layout), routines_(best_dense_routines()), rules_(model), space_(geometry()) {}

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
