#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/lattice.hpp"

namespace pottsnuc::ffs {

/// Consecutive sites in one state. It may go on from one row into the next.
struct Segment {
  std::uint32_t start = 0;
  std::uint16_t length = 0;
  State state = 0;

  [[nodiscard]] std::int64_t end() const { return std::int64_t{start} + length; }
  void serialize(auto& archive) { archive(start, length, state); }
};

/// The sites outside the initial state, in order. Before the decay they are few.
using SparseLattice = std::vector<Segment>;

/// Overwrites `sparse`, to reuse its memory.
void find_segments(std::span<const State> lattice, State initial, SparseLattice& sparse);

/// Overwrites `lattice`. Throws DecodeError if a segment does not fit the model.
void expand(const SparseLattice& sparse, const Parameters& model, std::vector<State>& lattice);

}  // namespace pottsnuc::ffs
