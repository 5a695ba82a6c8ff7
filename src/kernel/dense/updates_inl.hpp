// The vector form of model/dense_rules.cpp. Each class prepares the updates of a vector of sites
// without their left neighbours, and given_left() then returns the new states.

#include <array>

#include "model/dense_rules.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE::dense {

/// A value that no left neighbour can have.
inline constexpr int kNoState = kMaxStates;

struct KnownStates {
  ByteVector self;
  ByteVector right;
  ByteVector up;
  ByteVector down;
};

HWY_INLINE void swap_where(ByteMask where, ByteVector& one, ByteVector& other) {
  const ByteVector first = one;
  one = hn::IfThenElse(where, other, one);
  other = hn::IfThenElse(where, first, other);
}

template <bool kField>
class HeatBathUpdates {
 public:
  /// The passes that are made before testing for the fixed point. On a disordered lattice a change
  /// of the left neighbour changes a site about one time in five, so after three passes most
  /// vectors are final. This affects only the speed (`pottsnuc_benchmark dense`).
  static constexpr int kUsualPasses = 3;

  HeatBathUpdates() = default;
  HWY_INLINE HeatBathUpdates(const KnownStates& around, const Draws& draws) {
    ByteVector uniform = draws.ranks();
    const ByteMask right_up = hn::Eq(around.right, around.up);
    const ByteMask up_down = hn::Eq(around.up, around.down);
    const ByteMask pair = hn::Or(hn::Or(right_up, up_down), hn::Eq(around.right, around.down));
    const ByteMask triple = hn::And(right_up, up_down);
    const ByteVector field = all(kFieldState);
    // If two neighbours are equal, no outcome names slot c, so its value does not matter.
    ByteVector a = around.right;
    ByteVector b = hn::IfThenElse(right_up, around.down, around.up);
    ByteVector c = around.down;
    swap_where(up_down, a, b);

    ByteVector outcome;
    if constexpr (kField) {
      uniform = states_except(uniform, field);
      swap_where(hn::AndNot(pair, hn::Eq(b, field)), a, b);
      swap_where(hn::AndNot(pair, hn::Eq(c, field)), a, c);
      const ByteMask first = hn::Eq(a, field);
      outcome = draws.outcomes<6>({pair, triple, first, hn::And(first, pair),
                                   hn::And(first, triple), hn::AndNot(first, hn::Eq(b, field))});
    } else {
      outcome = draws.outcomes<2>({pair, triple});
    }

    const auto has = [&](int bit) HWY_ATTR { return hn::TestBit(outcome, all(bit)); };
    const std::array slots{a, b, c, field};
    for (unsigned slot = 0; slot < std::size(exceptions_); ++slot) {
      exceptions_[slot] =
          hn::IfThenElse(has(heat_bath::exception_bit(slot)), slots[slot], all(kNoState));
    }
    copies_ = has(heat_bath::kCopies);
    const ByteMask odd_slot = has(1U << heat_bath::kFallbackShift);
    fallback_ = hn::IfThenElse(has(2U << heat_bath::kFallbackShift),
                               kField ? hn::IfThenElse(odd_slot, field, c) : c,
                               hn::IfThenElse(odd_slot, b, a));
    fallback_ = hn::IfThenElse(has(4U << heat_bath::kFallbackShift), uniform, fallback_);
  }

  [[nodiscard]] HWY_INLINE ByteVector fallback() const { return fallback_; }
  [[nodiscard]] HWY_INLINE ByteVector given_left(ByteVector left) const {
    ByteMask copies = copies_;
    for (const ByteVector& exception : exceptions_)
      copies = hn::Xor(copies, hn::Eq(left, exception));
    return hn::IfThenElse(copies, left, fallback_);
  }

 private:
  ByteVector fallback_;
  ByteMask copies_;
  ByteVector exceptions_[kField ? 4 : 3];  // not a std::array, for the reason given in RowChunk
};

/// The Glauber and Metropolis rules. The left neighbour changes the gain in bonds by at most one.
/// So it matters only if the proposal is barely accepted or barely rejected, and where it reverses
/// that decision the site ends in the left neighbour's state.
template <bool kField>
class ProposalUpdates {
 public:
  /// Fewer than for the heat bath, since only one left state can affect a site.
  static constexpr int kUsualPasses = 2;

  ProposalUpdates() = default;
  HWY_INLINE ProposalUpdates(const KnownStates& around, const Draws& draws) {
    const ByteVector proposed = states_except(draws.ranks(), around.self);
    // The number of bonds by which the proposal falls short of acceptance. It may be negative.
    ByteVector deficit;
    if constexpr (kField) {
      const ByteVector field = all(kFieldState);
      deficit = draws.outcomes<2>({hn::Eq(proposed, field), hn::Eq(around.self, field)});
    } else {
      deficit = draws.outcomes<0>({});
    }
    const auto minus_one_if_equal = [](ByteVector one, ByteVector other) HWY_ATTR {
      return hn::VecFromMask(Bytes(), hn::Eq(one, other));
    };
    for (const ByteVector& neighbour : {around.right, around.up, around.down}) {
      deficit = hn::Add(deficit, hn::Sub(minus_one_if_equal(neighbour, proposed),
                                         minus_one_if_equal(neighbour, around.self)));
    }
    const hn::RebindToSigned<Bytes> signed_bytes;
    const ByteMask rejected =
        hn::RebindMask(Bytes(), hn::Gt(hn::BitCast(signed_bytes, deficit), hn::Zero(signed_bytes)));
    fallback_ = hn::IfThenElse(rejected, around.self, proposed);
    const ByteMask marginal = hn::Eq(hn::Or(deficit, all(1)), all(1));
    copied_ =
        hn::IfThenElse(marginal, hn::IfThenElse(rejected, proposed, around.self), all(kNoState));
  }

  [[nodiscard]] HWY_INLINE ByteVector fallback() const { return fallback_; }
  [[nodiscard]] HWY_INLINE ByteVector given_left(ByteVector left) const {
    return hn::IfThenElse(hn::Eq(left, copied_), left, fallback_);
  }

 private:
  ByteVector fallback_;
  ByteVector copied_;
};

}  // namespace pottsnuc::HWY_NAMESPACE::dense
HWY_AFTER_NAMESPACE();
