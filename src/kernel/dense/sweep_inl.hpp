// The dense sweep. Compiled once for each instruction set.

#include <algorithm>
#include <array>

#include "kernel/dense/workspace.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE::dense {

/// Bytes move cheaply only within blocks of 16. This moves each block up by one place, and the last
/// to the front.
HWY_INLINE ByteVector rotate_blocks(ByteVector states) {
  if constexpr (kLanes == 16) return states;
  const hn::Repartition<std::uint32_t, Bytes> quads;
  const auto places =
      hn::And(hn::Sub(hn::Iota(quads, 0), hn::Set(quads, 4)), hn::Set(quads, kLanes / 4 - 1));
  return hn::BitCast(
      Bytes(), hn::TableLookupLanes(hn::BitCast(quads, states), hn::IndicesFromVec(quads, places)));
}

/// Each lane gets the state of the one before it. `before` is rotate_blocks() of the vector to the
/// left.
HWY_INLINE ByteVector left_neighbours(ByteVector before, ByteVector states) {
  const hn::Repartition<std::uint32_t, Bytes> quads;
  const auto blocks_before = hn::IfThenElse(hn::FirstN(quads, 4), hn::BitCast(quads, before),
                                            hn::BitCast(quads, rotate_blocks(states)));
  return hn::CombineShiftRightBytes<15>(Bytes(), states, hn::BitCast(Bytes(), blocks_before));
}

/// Some vectors of one row, few enough to stay in the nearest cache.
template <class Updates>
class Piece {
 public:
  static constexpr std::int64_t kMostVectors = 16;

  HWY_INLINE void prepare(std::int64_t vector, const Updates& updates) {
    updates_[vector] = updates;
    states_[vector] = updates.own();
  }

  /// Updates all sites beside their left neighbours as they stand, again and again. Each pass puts
  /// at least one more site right, and the one fixed point is the result of sequential order.
  HWY_INLINE void settle(std::int64_t vectors, State* first) {
    const ByteVector leftmost = all(first[-1]);
    // These passes need no test, and no vector waits for the one before it.
    for (int pass = 0; pass < Updates::kUsualPasses; ++pass) {
      ByteVector before = leftmost;
      for (std::int64_t k = 0; k < vectors; ++k) {
        const ByteVector states = states_[k];
        states_[k] = updates_[k].beside(left_neighbours(before, states));
        before = rotate_blocks(states);
      }
    }
    ByteVector before = leftmost;
    for (std::int64_t k = 0; k < vectors; ++k) {
      const ByteVector states = fixed_point(updates_[k], before, states_[k]);
      hn::StoreU(states, Bytes(), first + k * kLanes);
      before = rotate_blocks(states);
    }
  }

 private:
  static HWY_INLINE ByteVector fixed_point(const Updates& updates, ByteVector before,
                                           ByteVector states) {
    for (;;) {
      const ByteVector next = updates.beside(left_neighbours(before, states));
      if (HWY_LIKELY(hn::AllTrue(Bytes(), hn::Eq(next, states)))) return states;
      states = next;
    }
  }

  std::array<Updates, kMostVectors> updates_;
  std::array<ByteVector, kMostVectors> states_;
};

template <class Updates>
HWY_FLATTEN void sweep_rows(const DenseRules& rules, const DenseDraws& draws,
                            DenseWorkspace& space) {
  const Source source{draws, rules.lotteries().data(), rules.pick_count(),
                      Pick::unfair_values(rules.pick_count())};
  DenseWorkspace::Generators* const generators = space.seed(draws);
  const std::int64_t size = space.size();
  const std::int64_t sites = size * size;
  State* const old = space.lattice();
  State* const next = space.next_lattice();
  Piece<Updates> piece;
  // The first row lies below the old last row, and the last row above the new first row.
  std::copy_n(old + sites - size, size, next - size);
  for (std::int64_t row = 0; row < sites; row += size) {
    if (row == size) std::copy_n(next, size, old + sites);
    for (std::int64_t first = 0; first < size; first += piece.kMostVectors * kLanes) {
      const std::int64_t vectors =
          std::min(piece.kMostVectors, (size - first + kLanes - 1) / kLanes);
      for (std::int64_t k = 0; k < vectors; ++k) {
        const std::int64_t column = first + k * kLanes;
        const std::int64_t site = row + column;
        const Surroundings around{.self = load(old + site),
                                  .right = load(old + site + 1),
                                  .up = load(next + site - size),
                                  .down = load(old + site + size)};
        piece.prepare(k, Updates(around, Draws(source, generators, column, site)));
      }
      piece.settle(vectors, next + row + first);
    }
  }
  space.swap_lattices();
}

inline void sweep(const DenseRules& rules, const DenseDraws& draws, DenseWorkspace& space) {
  if (rules.is_heat_bath()) {
    return rules.has_field() ? sweep_rows<HeatBathUpdates<true>>(rules, draws, space)
                             : sweep_rows<HeatBathUpdates<false>>(rules, draws, space);
  }
  return rules.has_field() ? sweep_rows<ProposalUpdates<true>>(rules, draws, space)
                           : sweep_rows<ProposalUpdates<false>>(rules, draws, space);
}

}  // namespace pottsnuc::HWY_NAMESPACE::dense
HWY_AFTER_NAMESPACE();
