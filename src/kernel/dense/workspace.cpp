#include "kernel/dense/workspace.hpp"

namespace pottsnuc {

DenseWorkspace::DenseWorkspace(const Parameters& model) : size_(model.size) {
  const auto in_whole_vectors = [](std::int64_t count) {
    return (count + kWidestVector - 1) / kWidestVector * kWidestVector;
  };
  const std::int64_t row = in_whole_vectors(size_);
  const std::int64_t padded = row + in_whole_vectors(site_count(model)) + row + kWidestVector;
  storage_.resize(2 * padded + kWidestVector);
  const auto to_boundary = -reinterpret_cast<std::uintptr_t>(storage_.data()) % kWidestVector;
  lattice_ = storage_.data() + to_boundary + row;
  next_lattice_ = lattice_ + padded;

  // Lanes past the end of a row decide nothing, but bits that are all 0 would look like ties.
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

}  // namespace pottsnuc
