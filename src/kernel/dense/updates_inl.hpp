// The updates of a vector of sites, prepared before their left neighbours are known: the vector
// form of model/dense_rules.cpp. Compiled once for each instruction set.

#include <array>

#include "model/dense_rules.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE::dense {

/// No left neighbour equals this.
inline constexpr int kNoState = kMaxStates;

struct Surroundings {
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
  /// A change of the left neighbour passes on about one time in five, on a melted lattice.
  static constexpr int kUsualPasses = 3;

  HeatBathUpdates() = default;
  HWY_INLINE HeatBathUpdates(const Surroundings& around, const Draws& draws) {
    ByteVector picked = draws.ranks();
    const ByteMask right_up = hn::Eq(around.right, around.up);
    const ByteMask up_down = hn::Eq(around.up, around.down);
    const ByteMask pair = hn::Or(hn::Or(right_up, up_down), hn::Eq(around.right, around.down));
    const ByteMask triple = hn::And(right_up, up_down);
    const ByteVector field = all(kFieldState);
    // Beside a pair no prize names slot c.
    ByteVector a = around.right;
    ByteVector b = hn::IfThenElse(right_up, around.down, around.up);
    ByteVector c = around.down;
    swap_where(up_down, a, b);

    ByteVector prize;
    if constexpr (kField) {
      picked = skipping(picked, field);
      swap_where(hn::AndNot(pair, hn::Eq(b, field)), a, b);
      swap_where(hn::AndNot(pair, hn::Eq(c, field)), a, c);
      const ByteMask first = hn::Eq(a, field);
      prize = draws.prizes<6>({pair, triple, first, hn::And(first, pair), hn::And(first, triple),
                               hn::AndNot(first, hn::Eq(b, field))});
    } else {
      prize = draws.prizes<2>({pair, triple});
    }

    const auto has = [&](int bit) HWY_ATTR { return hn::TestBit(prize, all(bit)); };
    const std::array slots{a, b, c, field};
    for (unsigned slot = 0; slot < std::size(exceptions_); ++slot) {
      exceptions_[slot] =
          hn::IfThenElse(has(heat_bath::exception_bit(slot)), slots[slot], all(kNoState));
    }
    copies_ = has(heat_bath::kCopies);
    const ByteMask odd_slot = has(1U << heat_bath::kOwnShift);
    own_ = hn::IfThenElse(has(2U << heat_bath::kOwnShift),
                          kField ? hn::IfThenElse(odd_slot, field, c) : c,
                          hn::IfThenElse(odd_slot, b, a));
    own_ = hn::IfThenElse(has(4U << heat_bath::kOwnShift), picked, own_);
  }

  [[nodiscard]] HWY_INLINE ByteVector own() const { return own_; }
  [[nodiscard]] HWY_INLINE ByteVector beside(ByteVector left) const {
    ByteMask copies = copies_;
    for (const ByteVector& exception : exceptions_)
      copies = hn::Xor(copies, hn::Eq(left, exception));
    return hn::IfThenElse(copies, left, own_);
  }

 private:
  ByteVector own_;
  ByteMask copies_;
  ByteVector exceptions_[kField ? 4 : 3];  // no std::array, for the reason given in Piece
};

/// Glauber and Metropolis. The left neighbour adds a bond to one side at most, so it matters only
/// where the proposal is just accepted or just refused, and there the site copies it.
template <bool kField>
class ProposalUpdates {
 public:
  static constexpr int kUsualPasses = 2;

  ProposalUpdates() = default;
  HWY_INLINE ProposalUpdates(const Surroundings& around, const Draws& draws) {
    const ByteVector proposed = skipping(draws.ranks(), around.self);
    ByteVector lacking;  // the like bonds that the proposal is short of; it may be negative
    if constexpr (kField) {
      const ByteVector field = all(kFieldState);
      lacking = draws.prizes<2>({hn::Eq(proposed, field), hn::Eq(around.self, field)});
    } else {
      lacking = draws.prizes<0>({});
    }
    const auto minus_one_if_equal = [](ByteVector one, ByteVector other) HWY_ATTR {
      return hn::VecFromMask(Bytes(), hn::Eq(one, other));
    };
    for (const ByteVector& neighbour : {around.right, around.up, around.down}) {
      lacking = hn::Add(lacking, hn::Sub(minus_one_if_equal(neighbour, proposed),
                                         minus_one_if_equal(neighbour, around.self)));
    }
    const hn::RebindToSigned<Bytes> signed_bytes;
    const ByteMask refused =
        hn::RebindMask(Bytes(), hn::Gt(hn::BitCast(signed_bytes, lacking), hn::Zero(signed_bytes)));
    own_ = hn::IfThenElse(refused, around.self, proposed);
    const ByteMask close = hn::Eq(hn::Or(lacking, all(1)), all(1));
    copied_ = hn::IfThenElse(close, hn::IfThenElse(refused, proposed, around.self), all(kNoState));
  }

  [[nodiscard]] HWY_INLINE ByteVector own() const { return own_; }
  [[nodiscard]] HWY_INLINE ByteVector beside(ByteVector left) const {
    return hn::IfThenElse(hn::Eq(left, copied_), left, own_);
  }

 private:
  ByteVector own_;
  ByteVector copied_;
};

}  // namespace pottsnuc::HWY_NAMESPACE::dense
HWY_AFTER_NAMESPACE();
