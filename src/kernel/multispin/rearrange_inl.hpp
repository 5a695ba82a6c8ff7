// Moves lattices between lanes, by way of a layout in which each lane has whole words.

#include <numeric>
#include <span>

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::multispin::HWY_NAMESPACE {

/// Exchanges the upper halves of the fields of 2 * kShift bits in `a` with the lower halves in `b`.
template <int kShift>
HWY_INLINE void exchange_fields(Bits& a, Bits& b) {
  const Bits low = hn::Set(WordTag(), ~std::uint64_t{0} / ((std::uint64_t{1} << kShift) + 1));
  const Bits old_a = a;
  a = select(low, a, hn::ShiftLeft<kShift>(b));
  b = select(low, hn::ShiftRight<kShift>(old_a), b);
}

/// Three of the six steps of a transposition, on sets of eight planes that are kStep apart.
template <int kStep>
HWY_INLINE void transpose_by_eights(const Plane* from, Plane* to) {
  for (int set = 0; set < 8; ++set) {
    const int first = kStep == 1 ? 8 * set : set;
    for (std::size_t part = 0; part < sizeof(Plane); part += kVectorBytes) {
      Bits rows[8];
      for (int k = 0; k < 8; ++k) rows[k] = load(bytes_of(&from[first + k * kStep]) + part);
      for (int k = 0; k < 4; ++k) exchange_fields<kStep>(rows[2 * k], rows[2 * k + 1]);
      for (int k = 0; k < 4; ++k)
        exchange_fields<2 * kStep>(rows[k + (k & 2)], rows[k + (k & 2) + 2]);
      for (int k = 0; k < 4; ++k) exchange_fields<4 * kStep>(rows[k], rows[k + 4]);
      for (int k = 0; k < 8; ++k) store(rows[k], bytes_of(&to[first + k * kStep]) + part);
    }
  }
}

/// Transposes the 64 × 64 bit matrices of 64 planes in place. Word w of plane b then holds the 64
/// bits of lane 64 w + b.
inline void transpose(Plane* block) {
  transpose_by_eights<1>(block, block);
  transpose_by_eights<8>(block, block);
}

/// The byte at which a lane's word begins in a transposed block.
HWY_INLINE std::uint16_t transposed_position(unsigned lane) {
  return static_cast<std::uint16_t>(lane % 64 * sizeof(Plane) + lane / 64 * sizeof(std::uint64_t));
}

inline void copy_lanes(std::span<Plane> planes, std::span<const LaneCopy> copies) {
  std::array<LaneCopy, kLanes> positions;
  const std::size_t count = copies.size();
  for (std::size_t k = 0; k < count; ++k) {
    positions[k] = {transposed_position(copies[k].from), transposed_position(copies[k].to)};
  }
  for (std::size_t first = 0; first < planes.size(); first += 64) {
    transpose(&planes[first]);
    std::uint8_t* const block = bytes_of(&planes[first]);
    HWY_UNROLL(4)
    for (std::size_t k = 0; k < count; ++k) {
      hwy::CopyBytes<sizeof(std::uint64_t)>(block + positions[k].from, block + positions[k].to);
    }
    transpose(&planes[first]);
  }
}

/// In the given lanes, plane i takes the bits of plane i + distance, cyclically.
inline void rotate_lanes(std::span<Plane> planes, const LaneSet& lanes, std::size_t distance) {
  const std::size_t count = planes.size();
  const LaneSet chosen = lanes;
  const std::size_t cycles = std::gcd(count, distance);
  for (std::size_t start = 0; start < cycles; ++start) {
    const Plane first = planes[start];
    std::size_t here = start;
    do {
      const std::size_t next = here + distance - (here + distance < count ? 0 : count);
      const std::uint8_t* const from = bytes_of(next == start ? &first : &planes[next]);
      std::uint8_t* const to = bytes_of(&planes[here]);
      for (std::size_t part = 0; part < sizeof(Plane); part += kVectorBytes) {
        store(select(load(bytes_of(&chosen) + part), load(from + part), load(to + part)),
              to + part);
      }
      here = next;
    } while (here != start);
  }
}

}  // namespace pottsnuc::multispin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
