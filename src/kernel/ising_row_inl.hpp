// A row for q = 2. A site ends as 0, as 1, or as its left neighbour does. The carries of an adder
// behave in just that way, so one addition sweeps 64 sites. Compiled once for each instruction set.

#include "kernel/rows.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// One bit for each of 64 sites; the pairs are by the new state of the left neighbour.
struct IsingBlock {
  std::uint64_t ones[2] = {};  ///< the new state
  std::uint64_t ties[2] = {};  ///< the top byte did not decide
};

HWY_INLINE IsingBlock compare_bytes(const Rows& rows, const State* sites, const std::uint8_t* bytes,
                                    std::int64_t size, std::uint64_t inside) {
  const Bytes d;
  const ByteVector one = hn::Set(d, 1);
  IsingBlock block;
  std::uint64_t before = 0;
  for (int lane = 0; lane < 64; lane += kLanes) {
    const State* const site = sites + lane;
    const ByteVector self = load(site);
    const ByteVector twice = hn::Add(self, self);
    const ByteVector index = hn::Add(hn::Add(hn::Add(twice, twice), load(site + 1)),
                                     hn::Add(load(site + size), load(site - size)));
    const ByteVector byte = hn::Max(load(bytes + lane), one);
    before |= bits_of(hn::Eq(self, one)) << lane;
    for (int left = 0; left < 2; ++left) {
      const ByteVector bound =
          hn::TableLookupBytes(hn::LoadDup128(d, rows.flip_below[left].data()), index);
      block.ones[left] |= bits_of(hn::Lt(byte, bound)) << lane;
      block.ties[left] |= bits_of(hn::Eq(byte, bound)) << lane;
    }
  }
  for (int left = 0; left < 2; ++left) {
    block.ones[left] = before ^ (block.ones[left] & inside);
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

/// Sweeps `count` sites from `first`, and gives their new states. `carry` is that of the one
/// before.
HWY_INLINE std::uint64_t sweep_ising_block(SequentialRun& run, const Rows& rows, const Piece& piece,
                                           std::int64_t first, std::int64_t count,
                                           std::uint64_t carry) {
  const std::uint64_t inside = low_bits(count);
  IsingBlock block =
      compare_bytes(rows, piece.states + first, piece.top_bytes + first, run.size, inside);
  for (; HWY_UNLIKELY(run.marks.front() < piece.time + first + count); run.marks.pop()) {
    decide(run, rows, piece, run.marks.front() - piece.time, true, block);
  }
  std::uint64_t left = 0;
  for (;;) {
    left = carries(block.ones[0], block.ones[1], carry);
    const std::uint64_t ties = (block.ties[0] & ~left) | (block.ties[1] & left);
    if (HWY_LIKELY(ties == 0)) break;
    decide(run, rows, piece, first + std::countr_zero(ties), false, block);
  }
  const std::uint64_t next = block.ones[0] | (block.ones[1] & left);
  for (int lane = 0; lane < 64; lane += kLanes) {
    const std::uint64_t bits = next >> lane;
    const auto ones = hn::LoadMaskBits(Bytes(), reinterpret_cast<const std::uint8_t*>(&bits));
    hn::StoreU(hn::IfThenElseZero(ones, hn::Set(Bytes(), 1)), Bytes(), piece.states + first + lane);
  }
  return next & inside;
}

/// Gives the number of sites that end in state 1.
HWY_INLINE std::int64_t sweep_ising(SequentialRun& run, const Rows& rows, const Piece piece) {
  std::int64_t ones = 0;
  std::uint64_t carry = piece.states[-1];
  std::int64_t first = 0;
  for (; first + 64 < piece.count; first += 64) {
    const std::uint64_t next = sweep_ising_block(run, rows, piece, first, 64, carry);
    ones += std::popcount(next);
    carry = next >> 63U;
  }
  return ones +
         std::popcount(sweep_ising_block(run, rows, piece, first, piece.count - first, carry));
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
