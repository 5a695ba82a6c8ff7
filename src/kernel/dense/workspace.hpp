#pragma once

#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "model/dense_stream.hpp"

namespace pottsnuc {

/// The memory of the dense sweep. A sweep reads one lattice and writes another. A vector can
/// therefore run past the end of its row, and no load has to wait for a store that it partly
/// overlaps.
class DenseWorkspace {
 public:
  static constexpr std::int64_t kWidestVector = 64;
  static constexpr std::int64_t kStripsInBlock = kWidestVector / DenseDraws::kStripWidth;

  /// The generators of 64 columns, laid out so that a vector load takes the same word of each.
  struct alignas(kWidestVector) Generators {
    std::array<std::array<std::uint64_t, kStripsInBlock>, 4> state;
  };

  /// The geometry must outlive the workspace.
  explicit DenseWorkspace(const Geometry& geometry);
  DenseWorkspace(const DenseWorkspace&) = delete;
  DenseWorkspace& operator=(const DenseWorkspace&) = delete;

  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] std::int64_t size() const { return size_; }
  /// Both lattices have room for a row before them, and for a row and a vector after them.
  [[nodiscard]] State* lattice() const { return lattice_; }
  [[nodiscard]] State* next_lattice() const { return next_lattice_; }
  void swap_lattices() { std::swap(lattice_, next_lattice_); }

  /// Seeds the generators for the beginning of a sweep.
  Generators* seed(const DenseDraws& draws);

 private:
  void seed_strips(const DenseDraws& draws, std::int64_t strips);

  const Geometry& geometry_;
  std::int64_t size_;
  std::vector<Generators> generators_;
  std::vector<State> storage_;
  State* lattice_;
  State* next_lattice_;
};

}  // namespace pottsnuc
