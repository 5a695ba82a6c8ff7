// The update rules as Boolean circuits, for up to four neighbours. tables.cpp lists the
// probabilities that each circuit refers to by number.

#include "kernel/multispin/tables.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::multispin::HWY_NAMESPACE {

/// What a circuit reads, for one vector of lanes at one site.
template <int kPlanes>
struct Inputs {
  const std::uint8_t* lattice;
  const std::uint32_t& position;
  const std::array<std::uint32_t, kMostSlots>& neighbours;
  ThresholdMasks::Draw draw;
  const std::uint8_t* codes;
  std::size_t code_stride;

  [[nodiscard]] HWY_INLINE Code<kPlanes> own() const {
    return Code<kPlanes>::at(lattice + position);
  }
  [[nodiscard]] HWY_INLINE Code<kPlanes> neighbour(int k) const {
    return Code<kPlanes>::at(lattice + neighbours[k]);
  }
  [[nodiscard]] HWY_INLINE Bits below(int probability) const {
    return load(draw.below(probability));
  }
  /// The same for a probability of 0 or 1. Repeating one word is faster than an unaligned load.
  [[nodiscard]] HWY_INLINE Bits certain(int probability) const {
    std::uint64_t word = 0;
    hwy::CopyBytes<sizeof word>(draw.below(probability), &word);
    return hn::Set(WordTag(), word);
  }
  /// A uniform choice among the nonzero codes.
  [[nodiscard]] HWY_INLINE Code<kPlanes> uniform_code() const {
    return Code<kPlanes>::at(codes, code_stride);
  }
};

/// The default traits of a circuit.
template <int kCount, int kNeighbours = 4>
struct CircuitTraits {
  static constexpr int kSlots = kNeighbours;
  static constexpr int kPlanes = kCount;
  static constexpr bool kUsesCodes = false;
  static constexpr bool kShufflesNeighbours = false;
};

struct IsingHeatBath : CircuitTraits<1> {
  static HWY_INLINE Code<1> update(const Inputs<1>& in) {
    const Bits a = in.neighbour(0).digits[0];
    const Bits b = in.neighbour(1).digits[0];
    const Bits c = in.neighbour(2).digits[0];
    // The masks are nested, since the probability rises with the number of neighbours.
    const Bits one = hn::Or3(a, b, c);
    const Bits two = majority(a, b, c);
    const Bits three = a & b & c;
    const Bits m1 = in.below(1);
    const Bits m2 = in.below(2);
    const Bits m3 = in.below(3);
    const Bits if_clear = hn::OrAnd(hn::OrAnd(hn::OrAnd(in.below(0), one, m1), two, m2), three, m3);
    const Bits if_set = hn::OrAnd(hn::OrAnd(hn::OrAnd(m1, one, m2), two, m3), three, in.below(4));
    return {{hn::OrAnd(if_clear, in.neighbour(3).digits[0], if_set)}};
  }
};

struct IsingMetropolis : CircuitTraits<1> {
  static HWY_INLINE Code<1> update(const Inputs<1>& in) {
    const CountOfFour n(in.neighbour(0).digits[0], in.neighbour(1).digits[0],
                        in.neighbour(2).digits[0], in.neighbour(3).digits[0]);
    const Bits accepted = n.pick(in.below(0), in.below(1), in.below(2), in.below(3), in.below(4));
    // Where the weights are equal, the move is always accepted.
    const Bits favoured =
        n.pick(in.certain(5), in.certain(6), in.certain(7), in.certain(8), in.certain(9));
    return {{select(accepted, hn::Not(in.own().digits[0]), favoured)}};
  }
};

/// A one-hot code: plane k is set for the k-th of the two states on which the field does not act.
struct ThreeStateHeatBath : CircuitTraits<2> {
  struct Neighbourhood {
    CountOfFour outside_field;
    Bits mixed;
    Bits two_pairs;

    [[nodiscard]] HWY_INLINE Bits below(const Inputs<2>& in, int outcome) const {
      const Bits if_four =
          select(two_pairs, in.below(2 * two_two + outcome), in.below(2 * three_one + outcome));
      return outside_field.pick(
          in.below(2 * none + outcome), in.below(2 * one + outcome),
          select(mixed, in.below(2 * one_one + outcome), in.below(2 * two + outcome)),
          select(mixed, in.below(2 * two_one + outcome), in.below(2 * three + outcome)),
          select(mixed, if_four, in.below(2 * four + outcome)));
    }
  };

  static HWY_INLINE Code<2> update(const Inputs<2>& in) {
    const auto [a1, a2] = in.neighbour(0).digits;
    const auto [b1, b2] = in.neighbour(1).digits;
    const auto [c1, c2] = in.neighbour(2).digits;
    const auto [d1, d2] = in.neighbour(3).digits;
    const Bits any_second = hn::Or3(a2, b2, c2) | d2;
    const Bits two_first = at_least_two(a1, b1, c1, d1);
    const Neighbourhood around{CountOfFour(a1 | a2, b1 | b2, c1 | c2, d1 | d2),
                               (hn::Or3(a1, b1, c1) | d1) & any_second,
                               without(two_first, hn::Xor3(a1, b1, c1) ^ d1)};
    const Bits takes_field = around.below(in, 0);
    const Bits takes_first = around.below(in, 1) ^ without(any_second, two_first);
    return {{without(takes_first, takes_field), hn::Not(takes_first | takes_field)}};
  }
};

/// The neighbours come in a random order, so the last one that belongs to the chosen kind of group
/// is a uniform choice among those groups.
template <int kCount>
struct HeatBath : CircuitTraits<kCount> {
  static constexpr bool kUsesCodes = true;
  static constexpr bool kShufflesNeighbours = true;

  struct Neighbourhood {
    CountOfFour outside_field;
    Bits any_pair;
    Bits triple;
    Bits all_paired;
    Bits all_equal;

    [[nodiscard]] HWY_INLINE Bits below(const Inputs<kCount>& in, int outcome) const {
      const Bits three_with_pair =
          select(triple, in.below(3 * three + outcome), in.below(3 * two_one + outcome));
      const Bits four_with_pair = select(
          all_paired,
          select(all_equal, in.below(3 * four + outcome), in.below(3 * two_two + outcome)),
          select(triple, in.below(3 * three_one + outcome), in.below(3 * two_one_one + outcome)));
      return outside_field.pick(
          in.below(3 * none + outcome), in.below(3 * one + outcome),
          select(any_pair, in.below(3 * two + outcome), in.below(3 * one_one + outcome)),
          select(any_pair, three_with_pair, in.below(3 * one_one_one + outcome)),
          select(any_pair, four_with_pair, in.below(3 * one_one_one_one + outcome)));
    }
    /// This is meaningful only in lanes that have both a pair and a single neighbour.
    [[nodiscard]] HWY_INLINE Bits below_smaller_group(const Inputs<kCount>& in) const {
      return select(outside_field.fours,
                    select(triple, in.below(3 * three_one + 2), in.below(3 * two_one_one + 2)),
                    in.below(3 * two_one + 2));
    }
  };

  static HWY_INLINE Code<kCount> update(const Inputs<kCount>& in) {
    const Code<kCount> a = in.neighbour(0);
    const Code<kCount> b = in.neighbour(1);
    const Code<kCount> c = in.neighbour(2);
    const Code<kCount> d = in.neighbour(3);
    const Bits outside[4] = {a.nonzero(), b.nonzero(), c.nonzero(), d.nonzero()};
    const Bits ab = a.differs(b);
    const Bits ac = a.differs(c);
    const Bits ad = a.differs(d);
    const Bits bc = b.differs(c);
    const Bits bd = b.differs(d);
    const Bits cd = c.differs(d);
    const Bits paired[4] = {without(outside[0], ab & ac & ad), without(outside[1], ab & bc & bd),
                            without(outside[2], ac & bc & cd), without(outside[3], ad & bd & cd)};
    const Neighbourhood around{CountOfFour(outside[0], outside[1], outside[2], outside[3]),
                               hn::Or3(paired[0], paired[1], paired[2]),
                               hn::Xor3(paired[0], paired[1], paired[2]) ^ paired[3],
                               paired[0] & paired[1] & paired[2] & paired[3],
                               hn::Not(hn::Or3(ab, ac, ad))};

    const Bits largest = around.below(in, 1);
    const Bits copies_paired = largest & around.any_pair;
    const Bits copies_single =
        select(around.any_pair, without(around.below_smaller_group(in), largest), largest);
    Code<kCount> next = in.uniform_code();
    next.replace(select(paired[0], copies_paired, copies_single & outside[0]), a);
    next.replace(select(paired[1], copies_paired, copies_single & outside[1]), b);
    next.replace(select(paired[2], copies_paired, copies_single & outside[2]), c);
    next.replace(select(paired[3], copies_paired, copies_single & outside[3]), d);
    next.clear(around.below(in, 0));
    return next;
  }
};

/// Proposes one of the other states, and accepts it with a probability that depends on the gain in
/// like neighbours and on the field.
template <int kCount>
struct Proposal : CircuitTraits<kCount> {
  static constexpr bool kUsesCodes = true;

  /// Four plus the gain in like neighbours, in binary.
  struct Gain {
    Bits digits[4];

    HWY_INLINE Gain(const CountOfFour& like_proposed, const CountOfFour& unlike_own) {
      const Bits carry = like_proposed.ones & unlike_own.ones;
      digits[0] = like_proposed.ones ^ unlike_own.ones;
      digits[1] = hn::Xor3(like_proposed.twos, unlike_own.twos, carry);
      digits[2] = hn::Xor3(like_proposed.fours, unlike_own.fours,
                           majority(like_proposed.twos, unlike_own.twos, carry));
      digits[3] = like_proposed.fours & unlike_own.fours;
    }
    [[nodiscard]] HWY_INLINE Bits among_four(const Inputs<kCount>& in, int first) const {
      return select(digits[1], select(digits[0], in.below(first + 3), in.below(first + 2)),
                    select(digits[0], in.below(first + 1), in.below(first)));
    }
    [[nodiscard]] HWY_INLINE Bits accepted(const Inputs<kCount>& in, int first) const {
      return select(digits[3], in.below(first + 8),
                    select(digits[2], among_four(in, first + 4), among_four(in, first)));
    }
  };

  static HWY_INLINE Code<kCount> update(const Inputs<kCount>& in) {
    Code<kCount> own = in.own();
    // A lane that draws its own state proposes the field's state instead.
    Code<kCount> proposed = in.uniform_code();
    const Bits avoids_field = proposed.differs(own);
    proposed.keep_only(avoids_field);

    Bits like_proposed[4];
    Bits unlike_own[4];
    for (int k = 0; k < 4; ++k) {
      const Code<kCount> neighbour = in.neighbour(k);
      like_proposed[k] = hn::Not(neighbour.differs(proposed));
      unlike_own[k] = neighbour.differs(own);
    }
    const Gain gain({like_proposed[0], like_proposed[1], like_proposed[2], like_proposed[3]},
                    {unlike_own[0], unlike_own[1], unlike_own[2], unlike_own[3]});
    const Bits accepted =
        select(avoids_field, select(own.nonzero(), gain.accepted(in, 0), gain.accepted(in, 18)),
               gain.accepted(in, 9));
    own.replace(accepted, proposed);
    return own;
  }
};

}  // namespace pottsnuc::multispin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
