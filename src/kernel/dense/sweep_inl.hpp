// The sweep of the dense kernel; dense_kernel.hpp explains the method.

#include <algorithm>

#include "kernel/dense/workspace.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE::dense {

/// Shifts `states` by one lane, so that each lane holds its left neighbour. The first lane takes
/// the last one of `before`.
template <class D = Bytes>
HWY_INLINE ByteVector left_neighbours(ByteVector before, ByteVector states) {
  // Byte shifts work only within 16-byte blocks, so each block is first paired with its
  // predecessor.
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

/// Consecutive vectors of one row, few enough to stay in the first-level cache.
template <class Updates, std::int64_t kMostVectors>
class RowChunk {
 public:
  // NEON vectors can be constructed only by code that is compiled for that instruction set. An
  // implicit constructor is not, and neither is that of a std::array.
  RowChunk() = default;

  HWY_INLINE void prepare(std::int64_t vector, const Updates& updates) {
    updates_[vector] = updates;
    states_[vector] = updates.fallback();
  }

  /// Repeatedly updates all sites from the present states of their left neighbours, and stores the
  /// result from `first` on. Each pass makes at least one more site final, and the only fixed point
  /// is the result of sequential order.
  HWY_INLINE void solve(std::int64_t vectors, State left_of_first, State* first) {
    const ByteVector leftmost = all(left_of_first);
    // The first passes do not test for the fixed point, so no vector waits for the one before it.
    for (int pass = 0; pass < Updates::kUsualPasses; ++pass) {
      ByteVector before = leftmost;
      for (std::int64_t k = 0; k < vectors; ++k) {
        const ByteVector states = states_[k];
        states_[k] = updates_[k].given_left(left_neighbours(before, states));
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
      const ByteVector next = updates.given_left(left_neighbours(before, states));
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
  const Source source{draws, rules.alias_tables().data(), rules.choice_count(),
                      UniformChoice::biased_values(rules.choice_count())};
  DenseWorkspace::Generators* const generators = space.seed(draws);
  const std::int64_t size = space.size();
  const std::int64_t sites = size * size;
  State* const old = space.lattice();
  State* const next = space.next_lattice();
  const bool periodic = space.geometry().boundary() == Boundary::periodic;
  std::pair<AliasTable::Bits, UniformChoice> last_draws;
  RowChunk<Updates, kMostVectors> chunk;
  // The first row's upper neighbours are the old last row, and the last row's lower neighbours are
  // the new first row.
  std::copy_n(old + sites - size, size, next - size);
  for (std::int64_t row = 0; row < sites; row += size) {
    if (row == size) std::copy_n(next, size, old + sites);
    const std::int64_t last = row + size - 1;
    for (std::int64_t first = 0; first < size; first += kMostVectors * kLanes) {
      const std::int64_t vectors =
          kMostVectors == 1 ? 1 : std::min(kMostVectors, (size - first + kLanes - 1) / kLanes);
      for (std::int64_t k = 0; k < vectors; ++k) {
        const std::int64_t column = first + k * kLanes;
        const std::int64_t site = row + column;
        const KnownStates around{.self = load(old + site),
                                 .right = load(old + site + 1),
                                 .up = load(next + site - size),
                                 .down = load(old + site + size)};
        const Draws vector_draws(source, generators, column, site);
        chunk.prepare(k, Updates(around, vector_draws));
        if (HWY_UNLIKELY(periodic) && column + kLanes >= size)
          last_draws = vector_draws.of_lane(size - 1 - column);
      }
      const State* const left = periodic && first == 0 ? old + last : next + row + first - 1;
      chunk.solve(vectors, *left, next + row + first);
    }
    if (HWY_UNLIKELY(periodic)) {
      // The vectors gave the last site its helical right neighbour. No other site of the row
      // depends on it, so it can simply be updated again, beside the new first site.
      const auto around = Neighbourhood::of(old[last], next[row], next[last - 1], next[last - size],
                                            old[last + size]);
      next[last] = rules.next(around, last_draws.first, last_draws.second);
    }
  }
  space.swap_lattices();
}

template <class Updates>
void sweep_with(const DenseRules& rules, const DenseDraws& draws, DenseWorkspace& space) {
  // Each row depends on the one above. A short row has no other work to hide that latency, so it is
  // kept in registers. For longer rows, 16 prepared vectors take at most 8 KiB of cache.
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
