// A row for any q: vectors rule out the sites that cannot change, and the rest are updated one by
// one. Compiled once for each instruction set.

#include <utility>

#include "kernel/rows/rows.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// The sites to update, as the blocks of 64 that have any. The last lies past the piece.
struct Survivors {
  static constexpr int kBlocks = Rows::kPiece / 64 + 2;
  std::uint64_t bits[kBlocks];
  std::uint64_t marked[kBlocks];
  std::int64_t first[kBlocks];
};

HWY_INLINE ByteVector plus_one_if(hn::Mask<Bytes> mask, ByteVector sum) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  return hn::IfThenElse(mask, hn::Add(sum, hn::Set(Bytes(), 1)), sum);
#else
  return hn::Sub(sum, hn::VecFromMask(Bytes(), mask));
#endif
}

/// A site survives if it may change as things are, or if its left neighbour survives and it may
/// change beside any left neighbour.
HWY_INLINE void filter(const SequentialRun& run, Rows& rows, const Piece piece, Survivors& found) {
  const Bytes d;
  const ByteVector beside_any = hn::LoadDup128(d, rows.change_below[0].data());
  const ByteVector beside_equal = hn::LoadDup128(d, rows.change_below[1].data());
  const ByteVector field_class = hn::Set(d, ByteTable::site_class(0, true));
  const std::int64_t size = run.size;
  std::size_t blocks = 0;
  std::uint64_t carry = 0;
  for (std::int64_t first = 0; first < piece.count; first += 64) {
    std::uint64_t as_is = 0;
    std::uint64_t at_worst = 0;
    for (int lane = 0; lane < 64; lane += kLanes) {
      const State* const site = piece.states + first + lane;
      const ByteVector self = load(site);
      ByteVector index = hn::IfThenElseZero(hn::Eq(self, hn::Set(d, kFieldState)), field_class);
      index = plus_one_if(hn::Eq(self, load(site + 1)), index);
      index = plus_one_if(hn::Eq(self, load(site - size)), index);
      index = plus_one_if(hn::Eq(self, load(site + size)), index);
      const ByteVector byte = hn::Min(load(piece.top_bytes + first + lane), hn::Set(d, 254));
      const ByteVector worst = hn::TableLookupBytes(beside_any, index);
      const ByteVector present = hn::IfThenElse(hn::Eq(self, load(site - 1)),
                                                hn::TableLookupBytes(beside_equal, index), worst);
      as_is |= bits_of(hn::Lt(byte, present)) << lane;
      at_worst |= bits_of(hn::Lt(byte, worst)) << lane;
    }
    hwy::Prefetch(piece.states + first + 2 * size);
    as_is |= found.marked[blocks] = std::exchange(rows.marked[first >> 6], 0);
    const std::uint64_t bits = as_is | (at_worst & carries(as_is, at_worst | as_is, carry));
    carry = bits >> 63U;
    found.bits[blocks] = bits;
    found.first[blocks] = first;
    blocks += bits != 0 ? 1 : 0;
  }
  found.bits[blocks] = found.bits[blocks + 1] = 1;
  found.first[blocks] = piece.count;
}

/// Gives the gain in defects.
HWY_INLINE std::int64_t sweep_filtered(SequentialRun& run, Rows& rows, const Piece piece) {
  for (; run.marks.front() < piece.time + piece.count; run.marks.pop()) {
    const std::int64_t i = run.marks.front() - piece.time;
    rows.marked[i >> 6] |= std::uint64_t{1} << (i & 63);
  }
  Survivors found;
  filter(run, rows, piece, found);

  const QuickUpdate update(run.table);
  const std::int64_t size = run.size;
  const State initial = run.initial;
  std::int64_t gained = 0;
  std::int64_t changes = 0;
  std::size_t block = 0;
  for (std::uint64_t bits = found.bits[0];;) {
    const std::int64_t i = found.first[block] + std::countr_zero(bits);
    if (i >= piece.count) break;
    const bool marked = (found.marked[block] >> (i & 63) & 1U) != 0;
    // On to the next survivor without a branch, since none could be predicted.
    bits &= bits - 1;
    const std::uint64_t spent = bits == 0 ? 1 : 0;
    bits |= found.bits[block + 1] & -spent;
    block += spent;

    State* const site = piece.states + i;
    const State next =
        update(around_site(site, size), marked, piece.top_bytes[i], run.uniforms, piece.time + i);
    gained += (*site == initial ? 1 : 0) - (next == initial ? 1 : 0);
    changes += *site != next ? 1 : 0;
    *site = next;
  }
  rows.changes = changes;
  return gained;
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
