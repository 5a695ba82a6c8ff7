// The dense sweep. Compiled once for each instruction set.

#include <algorithm>

#include "kernel/dense/workspace.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE::dense {

/// Each lane gets the state of the one before it, and the first the last of `before`.
template <class D = Bytes>
HWY_INLINE ByteVector left_neighbours(ByteVector before, ByteVector states) {
  // Bytes move only within blocks of 16, so each block is first set beside its predecessor.
  if constexpr (hn::MaxLanes(D()) == 32) {
    before = hn::ConcatLowerUpper(D(), states, before);
  } else if constexpr (hn::MaxLanes(D()) > 32) {
    const hn::Repartition<std::uint32_t, D> quads;
    const auto places =
        hn::And(hn::Sub(hn::Iota(quads, 0), hn::Set(quads, 4)), hn::Set(quads, kLanes / 4 - 1));
    const auto blocks = hn::IfThenElse(hn::FirstN(quads, kLanes / 4 - 4),
                                       hn::BitCast(quads, states), hn::BitCast(quads, before));
    before = hn::BitCast(D(), hn::TableLookupLanes(blocks, hn::IndicesFromVec(quads, places)));
  }
  return hn::CombineShiftRightBytes<15>(D(), states, before);
}

/// Some vectors of one row, few enough to stay in the nearest cache.
template <class Updates, std::int64_t kMostVectors>
class Piece {
 public:
  // NEON's vectors can be made only by code that is compiled for the instruction set. An implicit
  // constructor is not, and nor is that of a std::array.
  Piece() = default;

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
        before = states;
      }
    }
    ByteVector before = leftmost;
    for (std::int64_t k = 0; k < vectors; ++k) {
      const ByteVector states = fixed_point(updates_[k], before, states_[k]);
      hn::StoreU(states, Bytes(), first + k * kLanes);
      before = states;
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

  Updates updates_[kMostVectors];
  ByteVector states_[kMostVectors];
};

template <class Updates, std::int64_t kMostVectors>
HWY_FLATTEN void sweep_rows(const DenseRules& rules, const DenseDraws& draws,
                            DenseWorkspace& space) {
  const Source source{draws, rules.lotteries().data(), rules.pick_count(),
                      Pick::unfair_values(rules.pick_count())};
  DenseWorkspace::Generators* const generators = space.seed(draws);
  const std::int64_t size = space.size();
  const std::int64_t sites = size * size;
  State* const old = space.lattice();
  State* const next = space.next_lattice();
  Piece<Updates, kMostVectors> piece;
  // The first row lies below the old last row, and the last row above the new first row.
  std::copy_n(old + sites - size, size, next - size);
  for (std::int64_t row = 0; row < sites; row += size) {
    if (row == size) std::copy_n(next, size, old + sites);
    for (std::int64_t first = 0; first < size; first += kMostVectors * kLanes) {
      const std::int64_t vectors =
          kMostVectors == 1 ? 1 : std::min(kMostVectors, (size - first + kLanes - 1) / kLanes);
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

template <class Updates>
void sweep_with(const DenseRules& rules, const DenseDraws& draws, DenseWorkspace& space) {
  // Each row waits for the one above. Short ones have no other work to fill that wait, and gain by
  // staying in registers.
  if (space.size() <= kLanes) return sweep_rows<Updates, 1>(rules, draws, space);
  sweep_rows<Updates, 16>(rules, draws, space);
}

inline void sweep(const DenseRules& rules, const DenseDraws& draws, DenseWorkspace& space) {
  if (rules.is_heat_bath()) {
    return rules.has_field() ? sweep_with<HeatBathUpdates<true>>(rules, draws, space)
                             : sweep_with<HeatBathUpdates<false>>(rules, draws, space);
  }
  return rules.has_field() ? sweep_with<ProposalUpdates<true>>(rules, draws, space)
                           : sweep_with<ProposalUpdates<false>>(rules, draws, space);
}

}  // namespace pottsnuc::HWY_NAMESPACE::dense
HWY_AFTER_NAMESPACE();
