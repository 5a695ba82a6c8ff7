// Counts sites in every lane at once.

#include <algorithm>
#include <bit>

#include "kernel/multispin/tables.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::multispin::HWY_NAMESPACE {

/// A carry-save adder. It adds the mask bits of 2^kLevel sites to the digits below kLevel, and
/// returns the carry.
template <int kLevel, class Mask>
HWY_INLINE Bits add_sites(Bits* digits, const Site* sites, const Mask& mask) {
  if constexpr (kLevel == 0) {
    return mask(*sites);
  } else {
    const Bits a = add_sites<kLevel - 1>(digits, sites, mask);
    const Bits b = add_sites<kLevel - 1>(digits, sites + (1 << (kLevel - 1)), mask);
    const Bits carry = majority(digits[kLevel - 1], a, b);
    digits[kLevel - 1] = hn::Xor3(digits[kLevel - 1], a, b);
    return carry;
  }
}

HWY_INLINE void add_carry(Bits* digits, int first, int end, Bits carry) {
  for (int k = first; k < end; ++k) {
    digits[k] = digits[k] ^ carry;
    carry = without(carry, digits[k]);
  }
}

/// For each lane, counts the free sites that `mask` selects, and writes the binary digits of the
/// counts to `totals`. A plane is wider than a vector, so this makes one pass over the sites for
/// each vector of lanes, and tells the mask which one through its lane_offset.
template <class Mask>
HWY_INLINE void count_selected(const Tables& tables, Mask mask, Plane* totals) {
  constexpr int kLevel = 4;
  const Site* const sites = tables.sites.data();
  const std::size_t count = tables.sites.size();
  const auto used_digits = static_cast<int>(std::bit_width(count));
  for (mask.lane_offset = 0; mask.lane_offset < sizeof(Plane); mask.lane_offset += kVectorBytes) {
    Bits low[kLevel];
    Bits high[kCountDigits];
    for (Bits& digit : low) digit = no_bits();
    for (Bits& digit : high) digit = no_bits();
    std::size_t done = 0;
    for (; done + (1U << kLevel) <= count; done += 1U << kLevel) {
      add_carry(high, kLevel, used_digits, add_sites<kLevel>(low, sites + done, mask));
    }
    for (int k = 0; k < kLevel; ++k) high[k] = low[k];
    for (; done < count; ++done) add_carry(high, 0, used_digits, mask(sites[done]));
    for (int k = 0; k < kCountDigits; ++k) store(high[k], bytes_of(&totals[k]) + mask.lane_offset);
  }
}

inline void unpack_counts(const Plane* digits, LaneCounts& counts) {
  std::array<Plane, 64> block{};
  std::copy_n(digits, kCountDigits, block.begin());
  transpose(block.data());
  for (int word = 0; word < Plane::kWords; ++word) {
    for (int bit = 0; bit < 64; ++bit) {
      counts[64 * word + bit] = static_cast<std::uint32_t>(block[bit].words[word]);
    }
  }
}

/// Selects the sites with another code than the usual one, which is 0 at q = 2 and otherwise 0
/// or 1.
template <int kPlanes>
struct ChangedSites {
  const std::uint8_t* lattice;
  Bits metastable;
  std::size_t lane_offset = 0;  ///< where the lanes of this pass start in a plane, in bytes

  HWY_INLINE ChangedSites(const Plane* planes, State usual)
      : lattice(bytes_of(planes)), metastable(hn::Set(WordTag(), -std::uint64_t{usual})) {}

  HWY_INLINE Bits operator()(const Site& site) const {
    Code<kPlanes> code = Code<kPlanes>::at(lattice + lane_offset + site.position);
    if constexpr (kPlanes > 1) code.digits[0] = code.digits[0] ^ metastable;
    return code.nonzero();
  }
};

/// Selects those of them that have at least kMinEqual neighbours in their own state.
template <int kPlanes, int kMinEqual>
struct ClusteredSites : ChangedSites<kPlanes> {
  HWY_INLINE ClusteredSites(const Plane* planes, State usual)
      : ChangedSites<kPlanes>(planes, usual) {}

  HWY_INLINE Bits operator()(const Site& site) const {
    const std::uint8_t* const bytes = this->lattice + this->lane_offset;
    const auto own = Code<kPlanes>::at(bytes + site.position);
    Bits equal[4];  // for each neighbour, the lanes in which it has the site's state
    for (int k = 0; k < 4; ++k) {
      const auto neighbour = Code<kPlanes>::at(bytes + site.neighbours[k]);
      equal[k] = kPlanes == 1 ? neighbour.digits[0] : hn::Not(neighbour.differs(own));
    }
    const Bits changed = ChangedSites<kPlanes>::operator()(site);
    if constexpr (kMinEqual == 1) return changed & (equal[0] | equal[1] | equal[2] | equal[3]);
    if constexpr (kMinEqual == 2)
      return changed & at_least_two(equal[0], equal[1], equal[2], equal[3]);
    return changed &
           select(equal[3], majority(equal[0], equal[1], equal[2]), equal[0] & equal[1] & equal[2]);
  }
};

/// The same with six neighbours.
template <int kPlanes>
struct ClusteredAmongSix : ChangedSites<kPlanes> {
  int min_equal;

  HWY_INLINE ClusteredAmongSix(const Plane* planes, State usual, int least)
      : ChangedSites<kPlanes>(planes, usual), min_equal(least) {}

  HWY_INLINE Bits operator()(const Site& site) const {
    const std::uint8_t* const bytes = this->lattice + this->lane_offset;
    const auto own = Code<kPlanes>::at(bytes + site.position);
    Bits equal[6];
    for (int k = 0; k < 6; ++k) {
      const auto neighbour = Code<kPlanes>::at(bytes + site.neighbours[k]);
      equal[k] = kPlanes == 1 ? neighbour.digits[0] : hn::Not(neighbour.differs(own));
    }
    return ChangedSites<kPlanes>::operator()(site) & CountOfSix(equal).at_least(min_equal);
  }
};

/// Counts the changed sites that have at least `min_equal` neighbours in their own state.
template <int kPlanes>
void count_sites(const Tables& tables, const Plane* planes, State usual, int min_equal,
                 Plane* digits) {
  if (min_equal == 0) return count_selected(tables, ChangedSites<kPlanes>(planes, usual), digits);
  if (tables.slots == 6) {
    return count_selected(tables, ClusteredAmongSix<kPlanes>(planes, usual, min_equal), digits);
  }
  if (min_equal == 1) count_selected(tables, ClusteredSites<kPlanes, 1>(planes, usual), digits);
  if (min_equal == 2) count_selected(tables, ClusteredSites<kPlanes, 2>(planes, usual), digits);
  if (min_equal == 3) count_selected(tables, ClusteredSites<kPlanes, 3>(planes, usual), digits);
}

}  // namespace pottsnuc::multispin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
