// A row for q = 2. A site ends as 0, as 1, or as its left neighbour does. The carries of an adder
// behave in just that way, so one addition sweeps 64 sites. Compiled once for each instruction set.

#include "kernel/rows/rows.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// One bit for each of 64 sites; the pairs are by the new state of the left neighbour.
struct IsingBlock {
  std::uint64_t before;
  std::uint64_t ones[2];  ///< the new state
  std::uint64_t ties[2];  ///< the top byte did not decide
};

/// Sites that are not `inside` stay as they are.
HWY_INLINE IsingBlock compare_bytes(const Rows& rows, const Piece& piece, std::int64_t first,
                                    std::int64_t size, std::uint64_t inside) {
  const Bytes d;
  const ByteVector one = hn::Set(d, 1);
  IsingBlock block{};
  for (int lane = 0; lane < 64; lane += kLanes) {
    const State* const site = piece.states + first + lane;
    const ByteVector self = load(site);
    const ByteVector twice = hn::Add(self, self);
    const ByteVector index = hn::Add(hn::Add(hn::Add(twice, twice), load(site + 1)),
                                     hn::Add(load(site + size), load(site - size)));
    const ByteVector byte = hn::Max(load(piece.top_bytes + first + lane), one);
    block.before |= bits_of(hn::Eq(self, one)) << lane;
    for (int left = 0; left < 2; ++left) {
      const ByteVector bound =
          hn::TableLookupBytes(hn::LoadDup128(d, rows.flip_below[left].data()), index);
      block.ones[left] |= bits_of(hn::Lt(byte, bound)) << lane;
      block.ties[left] |= bits_of(hn::Eq(byte, bound)) << lane;
    }
  }
  for (int left = 0; left < 2; ++left) {
    block.ones[left] = block.before ^ (block.ones[left] & inside);
    block.ties[left] &= inside;
  }
  return block;
}

/// Decides site i of the piece from the whole of its draw.
HWY_INLINE void decide(const SequentialRun& run, const Rows& rows, const Piece& piece,
                       std::int64_t i, bool marked, IsingBlock& block) {
  const State* const site = piece.states + i;
  const int index = Rows::ising_index(site[0], site[1], site[-run.size], site[run.size]);
  const std::uint64_t v = run.uniforms.v(piece.time + i, piece.top_bytes[i]);
  const std::uint64_t others = ~(std::uint64_t{1} << (i & 63));
  for (int left = 0; left < 2; ++left) {
    const std::uint64_t next = *site ^ (v < rows.flip_below_v[marked ? 1 : 0][left][index] ? 1 : 0);
    block.ones[left] = (block.ones[left] & others) | next << (i & 63);
    block.ties[left] &= others;
  }
}

HWY_INLINE void store_bits(std::uint64_t bits, State* sites) {
  for (int lane = 0; lane < 64; lane += kLanes) {
    const std::uint64_t rest = bits >> lane;
    const auto ones = hn::LoadMaskBits(Bytes(), reinterpret_cast<const std::uint8_t*>(&rest));
    hn::StoreU(hn::IfThenElseZero(ones, hn::Set(Bytes(), 1)), Bytes(), sites + lane);
  }
}

/// Gives the gain in defects.
HWY_INLINE std::int64_t sweep_ising(SequentialRun& run, const Rows& rows, const Piece piece) {
  IsingBlock blocks[Rows::kPiece / 64];
  const std::int64_t size = run.size;
  const std::int64_t last = (piece.count - 1) / 64;
  for (std::int64_t k = 0; k < last; ++k) {
    hwy::Prefetch(piece.states + 64 * k + 2 * size);
    blocks[k] = compare_bytes(rows, piece, 64 * k, size, ~std::uint64_t{0});
  }
  blocks[last] = compare_bytes(rows, piece, 64 * last, size, low_bits(piece.count - 64 * last));

  for (; run.marks.front() < piece.time + piece.count; run.marks.pop()) {
    const std::int64_t i = run.marks.front() - piece.time;
    decide(run, rows, piece, i, true, blocks[i >> 6]);
  }

  std::int64_t gained_ones = 0;
  std::uint64_t next = std::uint64_t{piece.states[-1]} << 63U;
  for (std::int64_t k = 0; k <= last; ++k) {
    IsingBlock& block = blocks[k];
    std::uint64_t left = 0;
    for (;;) {
      left = carries(block.ones[0], block.ones[1], next >> 63U);
      const std::uint64_t ties = (block.ties[0] & ~left) | (block.ties[1] & left);
      if (HWY_LIKELY(ties == 0)) break;
      decide(run, rows, piece, 64 * k + std::countr_zero(ties), false, block);
    }
    next = block.ones[0] | (block.ones[1] & left);
    gained_ones += std::popcount(next) - std::popcount(block.before);
    store_bits(next, piece.states + 64 * k);
  }
  return run.initial == 0 ? gained_ones : -gained_ones;
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
