// The guesses of the vector path; chunk.hpp has the idea. Compiled once for each instruction set.

#include "kernel/chunk.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// The sites of one chunk.
struct Stretch {
  State* states;
  const std::uint8_t* bytes;
  int count;
  std::int64_t size;
};

#if HWY_TARGET != HWY_SCALAR

/// Adds first + k to a list for each bit k. The first few are written blindly, to spare a branch
/// that could not be predicted.
template <int kBlind>
HWY_INLINE std::uint16_t* list_bits(std::uint64_t bits, int first, std::uint16_t* list) {
  std::uint16_t* const end = list + std::popcount(bits);
  do {
    for (int k = 0; k < kBlind; ++k, bits &= bits - 1) {
      *list++ = static_cast<std::uint16_t>(first + std::countr_zero(bits));
    }
  } while (bits != 0);
  return end;
}

/// The bits of a block of 64 sites that lie inside the stretch.
HWY_INLINE std::uint64_t inside(const Stretch& stretch, int first) {
  return ~std::uint64_t{0} >> std::max(0, first + 64 - stretch.count);
}

HWY_INLINE ByteVector plus_one_if(hn::Mask<Bytes> mask, ByteVector sum) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  return hn::IfThenElse(mask, hn::Add(sum, hn::Set(Bytes(), 1)), sum);
#else
  return hn::Sub(sum, hn::VecFromMask(Bytes(), mask));
#endif
}

/// For any q: guesses that nothing changes, and lists the sites whose byte is low enough to.
HWY_INLINE std::uint16_t* guess_no_change(const Stretch stretch, Chunk& chunk,
                                          std::uint16_t* list) {
  const Bytes d;
  const ByteVector change_below = hn::LoadDup128(d, chunk.change_below.data());
  const ByteVector field_class = hn::Set(d, ByteTable::site_class(0, true));
  for (int first = 0; first < stretch.count; first += 64) {
    std::uint64_t doubts = 0;
    for (int lane = 0; lane < 64; lane += kLanes) {
      const State* const site = stretch.states + first + lane;
      const ByteVector self = load(site);
      ByteVector site_class =
          hn::IfThenElseZero(hn::Eq(self, hn::Set(d, kFieldState)), field_class);
      site_class = plus_one_if(hn::Eq(self, load(site - 1)), site_class);
      site_class = plus_one_if(hn::Eq(self, load(site + 1)), site_class);
      site_class = plus_one_if(hn::Eq(self, load(site - stretch.size)), site_class);
      site_class = plus_one_if(hn::Eq(self, load(site + stretch.size)), site_class);
      const ByteVector byte = hn::Min(load(stretch.bytes + first + lane), hn::Set(d, 254));
      doubts |= bits_of(hn::Lt(byte, hn::TableLookupBytes(change_below, site_class))) << lane;
    }
    list = list_bits<4>(doubts & inside(stretch, first), first, list);
  }
  return list;
}

/// For q = 2 and L >= 64. A site ends as 0, as 1 or as its left neighbour does, which is how an
/// adder's carries behave, so one addition sweeps 64 sites. Lists those whose byte is a tie.
HWY_INLINE std::uint16_t* guess_by_carries(const Stretch stretch, Chunk& chunk,
                                           std::uint16_t* list) {
  const Bytes d;
  const ByteVector one = hn::Set(d, 1);
  const ByteVector after_zero = hn::LoadDup128(d, chunk.flip_below[0].data());
  const ByteVector after_one = hn::LoadDup128(d, chunk.flip_below[1].data());
  std::uint64_t carry = stretch.states[-1];
  for (int first = 0; first < stretch.count; first += 64) {
    std::uint64_t old = 0;
    std::uint64_t flips[2] = {};
    std::uint64_t ties[2] = {};
    for (int lane = 0; lane < 64; lane += kLanes) {
      const State* const site = stretch.states + first + lane;
      const ByteVector self = load(site);
      const ByteVector twice = hn::Add(self, self);
      const ByteVector index =
          hn::Add(hn::Add(hn::Add(twice, twice), load(site + 1)),
                  hn::Add(load(site + stretch.size), load(site - stretch.size)));
      const ByteVector byte = hn::Max(load(stretch.bytes + first + lane), one);
      const ByteVector bounds[2] = {hn::TableLookupBytes(after_zero, index),
                                    hn::TableLookupBytes(after_one, index)};
      old |= bits_of(hn::Eq(self, one)) << lane;
      for (int left = 0; left < 2; ++left) {
        flips[left] |= bits_of(hn::Lt(byte, bounds[left])) << lane;
        ties[left] |= bits_of(hn::Eq(byte, bounds[left])) << lane;
      }
    }
    const std::uint64_t valid = inside(stretch, first);
    const std::uint64_t surely_one = old ^ (flips[0] & valid);
    const std::uint64_t maybe_one = old ^ (flips[1] & valid);
    const std::uint64_t left = (surely_one + maybe_one + carry) ^ surely_one ^ maybe_one;
    const std::uint64_t next = surely_one | (maybe_one & left);
    carry = next >> 63U;
    for (int lane = 0; lane < 64; lane += kLanes) {
      const std::uint64_t bits = next >> lane;
      const auto ones = hn::LoadMaskBits(d, reinterpret_cast<const std::uint8_t*>(&bits));
      hn::StoreU(hn::IfThenElseZero(ones, one), d, stretch.states + first + lane);
    }
    list = list_bits<2>(((ties[0] & ~left) | (ties[1] & left)) & valid, first, list);
  }
  return list;
}

#endif

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
