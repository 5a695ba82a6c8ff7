// The circuits for six neighbours. circuits_inl.hpp explains the same rules for four.

#include "kernel/multispin/tables.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::multispin::HWY_NAMESPACE {

/// A multiplexer. Each lane has a number n from kLow to kHigh in `digits`, and selects the mask of
/// probability `first` + `step`·n.
template <int kLow, int kHigh, bool kCertain = false, int kDigit = 3, int kBase = 0, class In>
HWY_INLINE Bits pick_mask(const In& in, const Bits* digits, int first, int step = 1) {
  if constexpr (kDigit < 0) {
    return kCertain ? in.certain(first + step * kBase) : in.below(first + step * kBase);
  } else if constexpr (constexpr int kMiddle = kBase + (1 << kDigit); kHigh < kMiddle) {
    return pick_mask<kLow, kHigh, kCertain, kDigit - 1, kBase>(in, digits, first, step);
  } else if constexpr (kLow >= kMiddle) {
    return pick_mask<kLow, kHigh, kCertain, kDigit - 1, kMiddle>(in, digits, first, step);
  } else {
    return select(digits[kDigit],
                  pick_mask<kLow, kHigh, kCertain, kDigit - 1, kMiddle>(in, digits, first, step),
                  pick_mask<kLow, kHigh, kCertain, kDigit - 1, kBase>(in, digits, first, step));
  }
}

/// Counts the neighbours that have this digit of their code set.
template <int kPlanes>
HWY_INLINE CountOfSix count_digit(const Inputs<kPlanes>& in, int digit) {
  const auto of = [&](int k) HWY_ATTR { return in.neighbour(k).digits[digit]; };
  const Bits bits[6] = {of(0), of(1), of(2), of(3), of(4), of(5)};
  return CountOfSix(bits);
}

struct IsingHeatBathOfSix : CircuitTraits<1, 6> {
  static HWY_INLINE Code<1> update(const Inputs<1>& in) {
    return {{pick_mask<0, 6>(in, count_digit(in, 0).digits, 0)}};
  }
};

struct IsingMetropolisOfSix : CircuitTraits<1, 6> {
  static HWY_INLINE Code<1> update(const Inputs<1>& in) {
    const CountOfSix n = count_digit(in, 0);
    return {{select(pick_mask<0, 6>(in, n.digits, 0), hn::Not(in.own().digits[0]),
                    pick_mask<0, 6, true>(in, n.digits, 7))}};
  }
};

struct ThreeStateHeatBathOfSix : CircuitTraits<2, 6> {
  template <int kFewer>
  static HWY_INLINE Bits given(const Inputs<2>& in, const Bits* more, int outcome) {
    const int first = 2 * (kFirstOfSixGroupings[kFewer] - kFewer) + outcome;
    return pick_mask<kFewer, 6 - kFewer>(in, more, first, 2);
  }

  static HWY_INLINE Bits below(const Inputs<2>& in, const Bits* more, const Bits* fewer,
                               int outcome) {
    return select(fewer[1],
                  select(fewer[0], given<3>(in, more, outcome), given<2>(in, more, outcome)),
                  select(fewer[0], given<1>(in, more, outcome), given<0>(in, more, outcome)));
  }

  static HWY_INLINE Code<2> update(const Inputs<2>& in) {
    const CountOfSix first = count_digit(in, 0);
    const CountOfSix second = count_digit(in, 1);
    Bits second_leads = no_bits();
    for (int k = 0; k < 3; ++k) {
      second_leads = majority(second_leads, second.digits[k], hn::Not(first.digits[k]));
    }
    Bits more[3];
    Bits fewer[3];
    for (int k = 0; k < 3; ++k) {
      const Bits exchanged = second_leads & (first.digits[k] ^ second.digits[k]);
      more[k] = first.digits[k] ^ exchanged;
      fewer[k] = second.digits[k] ^ exchanged;
    }
    const Bits takes_field = below(in, more, fewer, 0);
    const Bits takes_first = below(in, more, fewer, 1) ^ second_leads;
    return {{without(takes_first, takes_field), hn::Not(takes_first | takes_field)}};
  }
};

template <int kCount>
struct ProposalOfSix : CircuitTraits<kCount, 6> {
  static constexpr bool kUsesCodes = true;

  static HWY_INLINE Code<kCount> update(const Inputs<kCount>& in) {
    Code<kCount> own = in.own();
    Code<kCount> proposed = in.uniform_code();
    const Bits avoids_field = proposed.differs(own);
    proposed.keep_only(avoids_field);
    Bits like_proposed[6];
    Bits unlike_own[6];
    for (int k = 0; k < 6; ++k) {
      const Code<kCount> neighbour = in.neighbour(k);
      like_proposed[k] = hn::Not(neighbour.differs(proposed));
      unlike_own[k] = neighbour.differs(own);
    }
    const CountOfSix gained(like_proposed);
    const CountOfSix not_lost(unlike_own);
    Bits gain[4];  // six plus the gain in like neighbours
    gain[3] = no_bits();
    for (int k = 0; k < 3; ++k) {
      gain[k] = hn::Xor3(gained.digits[k], not_lost.digits[k], gain[3]);
      gain[3] = majority(gained.digits[k], not_lost.digits[k], gain[3]);
    }
    const Bits stays_out =
        select(own.nonzero(), pick_mask<0, 12>(in, gain, 0), pick_mask<0, 12>(in, gain, 26));
    own.replace(select(avoids_field, stays_out, pick_mask<0, 12>(in, gain, 13)), proposed);
    return own;
  }
};

}  // namespace pottsnuc::multispin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
