#pragma once

#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "model/dense_stream.hpp"

namespace pottsnuc {

/// What the dense sweep works on. It reads one lattice and writes another, so that a vector may run
/// past the end of its row, and no load waits for a store that it only partly needs.
class DenseWorkspace {
 public:
  static constexpr std::int64_t kWidestVector = 64;
  static constexpr std::int64_t kStripsInBlock = kWidestVector / DenseDraws::kStripWidth;

  /// The generators of a block of columns, side by side.
  struct alignas(kWidestVector) Generators {
    std::array<std::array<std::uint64_t, kStripsInBlock>, 4> state;
  };

  explicit DenseWorkspace(const Parameters& model);
  DenseWorkspace(const DenseWorkspace&) = delete;
  DenseWorkspace& operator=(const DenseWorkspace&) = delete;

  [[nodiscard]] std::int64_t size() const { return size_; }
  /// Each has room for a row before it, and for a row and a vector after it.
  [[nodiscard]] State* lattice() const { return lattice_; }
  [[nodiscard]] State* next_lattice() const { return next_lattice_; }
  void swap_lattices() { std::swap(lattice_, next_lattice_); }

  /// Sets the generators to the beginning of a sweep.
  Generators* seed(const DenseDraws& draws);

 private:
  void seed_strips(const DenseDraws& draws, std::int64_t strips);

  std::int64_t size_;
  std::vector<Generators> generators_;
  std::vector<State> storage_;
  State* lattice_;
  State* next_lattice_;
};

}  // namespace pottsnuc
