// Logic on one hardware vector of a plane. routines.cpp includes this once for each instruction
// set.

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "kernel/multispin/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::multispin::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using WordTag = hn::ScalableTag<std::uint64_t>;
using Bits = hn::Vec<WordTag>;
inline constexpr std::size_t kVectorBytes = sizeof(Bits);

HWY_INLINE std::uint8_t* bytes_of(Plane* planes) { return reinterpret_cast<std::uint8_t*>(planes); }
HWY_INLINE const std::uint8_t* bytes_of(const Plane* planes) {
  return reinterpret_cast<const std::uint8_t*>(planes);
}

HWY_INLINE Bits load(const std::uint8_t* bytes) {
  return hn::LoadU(WordTag(), reinterpret_cast<const std::uint64_t*>(bytes));
}
HWY_INLINE void store(Bits bits, std::uint8_t* bytes) {
  hn::Store(bits, WordTag(), reinterpret_cast<std::uint64_t*>(bytes));
}
HWY_INLINE Bits no_bits() { return hn::Zero(WordTag()); }

HWY_INLINE Bits select(Bits mask, Bits yes, Bits no) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  // Only here is this function defined bit by bit, as one ternary-logic instruction.
  return hn::IfVecThenElse(mask, yes, no);
#else
  return no ^ (mask & (yes ^ no));
#endif
}
HWY_INLINE Bits majority(Bits a, Bits b, Bits c) { return (a & b) | (c & (a | b)); }
HWY_INLINE Bits without(Bits kept, Bits removed) { return hn::AndNot(removed, kept); }
HWY_INLINE Bits at_least_two(Bits a, Bits b, Bits c, Bits d) {
  return hn::OrAnd(majority(a, b, c), d, hn::Or3(a, b, c));
}

/// How many of four bits are set, in binary.
struct CountOfFour {
  Bits ones;
  Bits twos;
  Bits fours;

  HWY_INLINE CountOfFour(Bits a, Bits b, Bits c, Bits d) {
    const Bits sum = hn::Xor3(a, b, c);
    const Bits carry = majority(a, b, c);
    ones = sum ^ d;
    twos = carry ^ (sum & d);
    fours = carry & sum & d;
  }

  /// A multiplexer: each lane selects the argument whose index is its count.
  [[nodiscard]] HWY_INLINE Bits pick(Bits if0, Bits if1, Bits if2, Bits if3, Bits if4) const {
    return select(fours, if4, select(twos, select(ones, if3, if2), select(ones, if1, if0)));
  }
};

/// How many of six bits are set, in binary.
struct CountOfSix {
  Bits digits[3];

  HWY_INLINE explicit CountOfSix(const Bits* bits)
      : CountOfSix(hn::Xor3(bits[0], bits[1], bits[2]), majority(bits[0], bits[1], bits[2]),
                   hn::Xor3(bits[3], bits[4], bits[5]), majority(bits[3], bits[4], bits[5])) {}

  [[nodiscard]] HWY_INLINE Bits at_least(int count) const {
    // The comparison goes up from the lowest digit, so the highest digit that differs decides it.
    Bits lanes = hn::Not(no_bits());
    for (int k = 0; k < 3; ++k)
      lanes = (count >> k & 1) != 0 ? lanes & digits[k] : lanes | digits[k];
    return lanes;
  }

 private:
  /// Adds two counts of three.
  HWY_INLINE CountOfSix(Bits ones, Bits twos, Bits more_ones, Bits more_twos)
      : digits{ones ^ more_ones, hn::Xor3(twos, more_twos, ones & more_ones),
               majority(twos, more_twos, ones & more_ones)} {}
};

/// The code of one site's state.
template <int kPlanes>
struct Code {
  Bits digits[kPlanes];

  static HWY_INLINE Code at(const std::uint8_t* bytes, std::size_t stride = sizeof(Plane)) {
    return at(bytes, stride, std::make_index_sequence<kPlanes>());
  }
  /// This avoids the implicit constructor, which is not compiled for the instruction set and so
  /// cannot make NEON's vectors.
  template <std::size_t... kIndices>
  static HWY_INLINE Code at(const std::uint8_t* bytes, std::size_t stride,
                            std::index_sequence<kIndices...> /*planes*/) {
    return {{load(bytes + kIndices * stride)...}};
  }
  HWY_INLINE void write(std::uint8_t* bytes) const {
    for (int p = 0; p < kPlanes; ++p) store(digits[p], bytes + p * sizeof(Plane));
  }

  [[nodiscard]] HWY_INLINE Bits nonzero() const {
    Bits any = digits[0];
    for (int p = 1; p < kPlanes; ++p) any = any | digits[p];
    return any;
  }
  [[nodiscard]] HWY_INLINE Bits differs(const Code& other) const {
    Bits any = digits[0] ^ other.digits[0];
    for (int p = 1; p < kPlanes; ++p) any = any | (digits[p] ^ other.digits[p]);
    return any;
  }
  HWY_INLINE void replace(Bits lanes, const Code& other) {
    for (int p = 0; p < kPlanes; ++p) digits[p] = select(lanes, other.digits[p], digits[p]);
  }
  HWY_INLINE void keep_only(Bits lanes) {
    for (int p = 0; p < kPlanes; ++p) digits[p] = digits[p] & lanes;
  }
  HWY_INLINE void clear(Bits lanes) {
    for (int p = 0; p < kPlanes; ++p) digits[p] = without(digits[p], lanes);
  }
};

}  // namespace pottsnuc::multispin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
