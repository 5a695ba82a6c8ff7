// The random choices of a vector of sites: their uniform states and their samples of the alias
// tables.

#include <array>
#include <bit>
#include <utility>

#include "kernel/dense/workspace.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE::dense {

using ByteMask = hn::Mask<Bytes>;
using Pairs = hn::Repartition<std::uint16_t, Bytes>;
using Strips = hn::Repartition<std::uint64_t, Bytes>;

HWY_INLINE ByteVector all(int byte) { return hn::Set(Bytes(), static_cast<std::uint8_t>(byte)); }

template <class D>
HWY_INLINE auto to_array(D d, hn::Vec<D> vector) {
  std::array<hn::TFromD<D>, hn::MaxLanes(D())> lanes;
  hn::StoreU(vector, d, lanes.data());
  return lanes;
}

/// The states that have these ranks among all states other than `skipped`.
HWY_INLINE ByteVector states_except(ByteVector ranks, ByteVector skipped) {
  return hn::IfThenElse(hn::Lt(ranks, skipped), ranks, hn::Add(ranks, all(1)));
}

/// The inputs that are the same for all vectors of a sweep.
struct Source {
  DenseDraws draws;
  const AliasTable* alias_tables;
  unsigned choice_count;
  unsigned biased_choices;
};

/// The coarse random bits of a vector of sites. The few sites that these bits do not decide are
/// computed one by one, with the scalar definitions.
class Draws {
 public:
  /// Takes four words from the generator of each strip. This is Xoshiro, with one strip in each
  /// 64-bit lane.
  HWY_INLINE Draws(const Source& source, DenseWorkspace::Generators* blocks, std::size_t column,
                   std::int64_t site)
      : source_(source), site_(site) {
    auto& state = blocks[column / DenseWorkspace::kWidestVector].state;
    const std::size_t strip = column % DenseWorkspace::kWidestVector / DenseDraws::kStripWidth;
    const Strips strips;
    auto a = hn::Load(strips, &state[0][strip]);
    auto b = hn::Load(strips, &state[1][strip]);
    auto c = hn::Load(strips, &state[2][strip]);
    auto d = hn::Load(strips, &state[3][strip]);
    const auto next = [&]() HWY_ATTR {
      const auto word = hn::Add(hn::RotateRight<64 - 23>(hn::Add(a, d)), a);
      const auto shifted = hn::ShiftLeft<17>(b);
      c = hn::Xor(c, a);
      d = hn::Xor(d, b);
      b = hn::Xor(b, c);
      a = hn::Xor(a, d);
      c = hn::Xor(c, shifted);
      d = hn::RotateRight<64 - 45>(d);
      return word;
    };
    high_ = hn::BitCast(Bytes(), next());
    low_ = hn::BitCast(Bytes(), next());
    even_ = hn::BitCast(Pairs(), next());
    odd_ = hn::BitCast(Pairs(), next());
    hn::Store(a, strips, &state[0][strip]);
    hn::Store(b, strips, &state[1][strip]);
    hn::Store(c, strips, &state[2][strip]);
    hn::Store(d, strips, &state[3][strip]);
  }

  /// UniformChoice::below for each site.
  [[nodiscard]] HWY_INLINE ByteVector ranks() const {
    const Pairs pairs;
    const auto count = hn::Set(pairs, static_cast<std::uint16_t>(source_.choice_count));
    const ByteVector found = hn::BitCast(
        Bytes(), hn::Or(hn::MulHigh(even_, count), hn::ShiftLeft<8>(hn::MulHigh(odd_, count))));
    const auto biased = hn::Lt(hn::Min(hn::Mul(even_, count), hn::Mul(odd_, count)),
                               hn::Set(pairs, static_cast<std::uint16_t>(source_.biased_choices)));
    if (HWY_LIKELY(hn::AllFalse(pairs, biased))) return found;

    auto exact = to_array(Bytes(), found);
    const std::array coarse{to_array(pairs, even_), to_array(pairs, odd_)};
    const ByteMask both_sites =
        hn::MaskFromVec(hn::BitCast(Bytes(), hn::VecFromMask(pairs, biased)));
    for (std::uint64_t lanes = bits_of(both_sites); lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const UniformChoice choice{coarse[lane % 2][lane / 2],
                                 source_.draws.fine_choice_bits(site_ + lane)};
      exact[lane] = choice.below(source_.choice_count);
    }
    return load(exact.data());
  }

  /// AliasTable::sample for each site. masks[k] marks the sites of Case k + 1. The last mask that
  /// holds applies, and a site with none has Case 0.
  template <std::size_t kMasks>
  [[nodiscard]] HWY_INLINE ByteVector outcomes(const std::array<ByteMask, kMasks>& masks) const {
    const auto look_up = [&](auto table, ByteVector columns) HWY_ATTR {
      const auto of_case = [&](std::size_t site_case) HWY_ATTR {
        const std::uint8_t* entries = (source_.alias_tables[site_case].*table).data();
        return hn::TableLookupBytes(hn::LoadDup128(Bytes(), entries), columns);
      };
      ByteVector found = of_case(0);
      for (std::size_t k = 0; k != kMasks; ++k)
        found = hn::IfThenElse(masks[k], of_case(k + 1), found);
      return found;
    };
    const ByteVector column_bits = all(AliasTable::kColumnBits);
    const ByteVector columns = hn::And(low_, column_bits);
    const ByteVector high = look_up(&AliasTable::high, columns);
    const ByteVector low = look_up(&AliasTable::low, columns);
    // The first byte in which the random bits and the bound differ decides the comparison.
    const ByteMask same_high = hn::Eq(high_, high);
    const ByteVector drawn = hn::IfThenElse(same_high, low_, high_);
    const ByteVector bound = hn::IfThenElse(same_high, low, high);
    const ByteVector found =
        look_up(&AliasTable::outcomes,
                hn::IfThenElse(hn::Lt(drawn, bound), columns, hn::And(low, column_bits)));
    const ByteMask tied =
        hn::And(same_high, hn::Eq(hn::Or(low_, column_bits), hn::Or(low, column_bits)));
    if (HWY_LIKELY(hn::AllFalse(Bytes(), tied))) return found;

    ByteVector cases = all(0);
    for (std::size_t k = 0; k != kMasks; ++k)
      cases = hn::IfThenElse(masks[k], all(static_cast<int>(k) + 1), cases);
    auto exact = to_array(Bytes(), found);
    const auto site_case = to_array(Bytes(), cases);
    const std::array coarse{to_array(Bytes(), high_), to_array(Bytes(), low_)};
    for (std::uint64_t lanes = bits_of(tied); lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      exact[lane] = source_.alias_tables[site_case[lane]].sample(
          {coarse[0][lane], coarse[1][lane], source_.draws.fine_alias_bits(site_ + lane)});
    }
    return load(exact.data());
  }

  /// The random bits of one site, for the scalar DenseRules::next().
  [[nodiscard]] HWY_INLINE std::pair<AliasTable::Bits, UniformChoice> of_lane(
      std::int64_t lane) const {
    const std::int64_t site = site_ + lane;
    return {{to_array(Bytes(), high_)[lane], to_array(Bytes(), low_)[lane],
             source_.draws.fine_alias_bits(site)},
            {to_array(Pairs(), lane % 2 == 0 ? even_ : odd_)[lane / 2],
             source_.draws.fine_choice_bits(site)}};
  }

 private:
  const Source& source_;
  std::int64_t site_;
  ByteVector high_;
  ByteVector low_;
  hn::Vec<Pairs> even_;
  hn::Vec<Pairs> odd_;
};

}  // namespace pottsnuc::HWY_NAMESPACE::dense
HWY_AFTER_NAMESPACE();
