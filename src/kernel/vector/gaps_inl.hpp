// A vectorized MarkTimes::draw_gaps. It makes the same floating-point operations in the same order,
// and so gives the same gaps.

#include <numbers>

#include "model/sequential_stream.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

using Reals = hn::Rebind<double, FewWords>;
using Integers = hn::RebindToSigned<FewWords>;

HWY_INLINE hn::Vec<Reals> polynomial(const std::array<double, 5>& terms, hn::Vec<Reals> x) {
  auto sum = hn::Set(Reals(), terms[4]);
  for (int k = 3; k >= 0; --k) sum = hn::Add(hn::Set(Reals(), terms[k]), hn::Mul(x, sum));
  return sum;
}

HWY_INLINE hn::Vec<Reals> logarithm(hn::Vec<Reals> x) {
  const Reals d;
  const auto bits = hn::BitCast(Integers(), x);
  const auto exponent = hn::ShiftRight<52>(
      hn::Sub(bits, hn::BitCast(Integers(), hn::Set(d, std::numbers::sqrt2 / 2))));
  const auto mantissa = hn::BitCast(d, hn::Sub(bits, hn::ShiftLeft<52>(exponent)));
  const auto s = hn::Div(hn::Sub(mantissa, hn::Set(d, 1)), hn::Add(mantissa, hn::Set(d, 1)));
  const auto z = hn::Mul(s, s);
  const auto zz = hn::Mul(z, z);
  const auto tail =
      hn::Add(hn::Mul(z, polynomial(kLogEvenTerms, zz)), hn::Mul(zz, polynomial(kLogOddTerms, zz)));
  return hn::Add(hn::Mul(hn::ConvertTo(d, exponent), hn::Set(d, std::numbers::ln2)),
                 hn::Mul(s, hn::Add(hn::Set(d, 2), tail)));
}

inline void draw_gaps(SplitMix source, Geometric distribution, MarkTimes::Batch& gaps) {
  const FewWords d;
  // Two short loops keep more instructions in flight than one long loop.
  HWY_ALIGN std::uint64_t words[MarkTimes::kBatch];
  fill_words(d, source, MarkTimes::kBatch, words);
  for (std::size_t k = 0; k < MarkTimes::kBatch; k += hn::Lanes(d)) {
    const auto odd = hn::Or(hn::ShiftRight<1>(hn::Load(d, words + k)), hn::Set(d, 1));
    const auto uniform =
        hn::Mul(hn::ConvertTo(Reals(), hn::BitCast(Integers(), odd)), hn::Set(Reals(), 0x1p-63));
    const auto gap = hn::Mul(logarithm(uniform), hn::Set(Reals(), distribution.scale()));
    hn::StoreU(hn::ConvertTo(Integers(), gap), Integers(), &gaps[k]);
  }
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
