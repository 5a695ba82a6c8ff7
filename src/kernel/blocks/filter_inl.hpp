// A piece for any q: vectors rule out the sites that cannot change, and the rest are updated one by
// one. Compiled once for each instruction set.

#include "kernel/blocks/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Sites of a piece, as the blocks that have any.
class SiteList {
 public:
  struct Block {
    std::uint64_t bits;
    std::int64_t first;
  };
  using Storage = Block[Piece::kBlocks + 1];

  explicit SiteList(Storage& storage) : begin_(storage), end_(storage) {}

  HWY_INLINE void add(std::int64_t block, std::uint64_t bits) {
    *end_ = {bits, 64 * block};
    end_ += bits != 0 ? 1 : 0;
  }

  /// Gives the number of sites.
  template <class Visit>
  HWY_INLINE std::int64_t for_each(const Visit& visit) {
    end_->bits = 0;
    std::int64_t visits = 0;
    const Block* block = begin_;
    for (std::uint64_t bits = block->bits; bits != 0; ++visits) {
      visit(block->first + std::countr_zero(bits));
      // On to the next site without a branch, since none could be predicted.
      bits &= bits - 1;
      const std::int64_t spent = bits == 0 ? -1 : 0;
      bits |= block[1].bits & spent;
      block -= spent;
    }
    return visits;
  }

 private:
  Block* begin_;
  Block* end_;
};

HWY_INLINE ByteVector plus_one_if(hn::Mask<Bytes> mask, ByteVector sum) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  return hn::IfThenElse(mask, hn::Add(sum, hn::Set(Bytes(), 1)), sum);
#else
  return hn::Sub(sum, hn::VecFromMask(Bytes(), mask));
#endif
}

/// The sites that may change. The left neighbour is yet to be updated, and with kUnknown = 2 so is
/// the upper one; if such a neighbour may change, it cannot be counted on to be like the site.
template <int kUnknown>
struct FilterCases {
  HWY_INLINE FilterCases(const State* states, std::int64_t size, const Blocks& blocks,
                         Piece piece) {
    const Bytes d;
    const auto bounds = bounds_from(blocks.change_below, 0);
    for (std::int64_t vector = 0; vector < piece.blocks() * (64 / kLanes); ++vector) {
      const State* const site = states + vector * kLanes;
      const ByteVector self = load(site);
      const auto left = hn::Eq(self, load(site - 1));
      const auto right = hn::Eq(self, load(site + 1));
      const auto up = hn::Eq(self, load(site - size));
      const auto down = hn::Eq(self, load(site + size));
      store_mask(d, hn::And(hn::And(left, right), hn::And(up, down)), quiet, vector);
      ByteVector index = hn::IfThenElseZero(hn::Eq(self, hn::Set(d, kFieldState)),
                                            hn::Set(d, ByteTable::site_class(0, true)));
      index = plus_one_if(down, plus_one_if(right, index));
      const auto byte = centred(hn::Min(load(piece.top_bytes + vector * kLanes), hn::Set(d, 254)));
      for (int k = 0; k < kUnknown; ++k) {
        const ByteVector known = k == 0 ? plus_one_if(up, index) : index;
        store_mask(Signed(), hn::Lt(byte, look_up(bounds, known)), at_worst[k], vector);
        store_mask(Signed(), hn::Lt(byte, look_up(bounds, plus_one_if(left, known))), as_is[k],
                   vector);
      }
    }
    for (int k = 0; k < kUnknown; ++k) {
      as_is[k][piece.blocks() - 1] &= piece.last_sites();
      at_worst[k][piece.blocks() - 1] &= piece.last_sites();
    }
  }

  /// The sites of a block that may change, given those above and the one before. That passes along
  /// a row as a carry does.
  [[nodiscard]] HWY_INLINE std::uint64_t survivors(std::int64_t block, std::uint64_t marked,
                                                   std::uint64_t above, std::uint64_t carry) const {
    const std::uint64_t surely =
        select(above, as_is[kUnknown - 1][block], as_is[0][block]) | marked;
    const std::uint64_t perhaps =
        select(above, at_worst[kUnknown - 1][block], at_worst[0][block]) | marked;
    return surely | (perhaps & carries(surely, perhaps, carry));
  }

  PieceBits quiet;
  /// If the left neighbour stays, and if it may change; each by whether the upper one may.
  PieceBits as_is[kUnknown];
  PieceBits at_worst[kUnknown];
};

/// Gives the gain in defects. With kUnknown = 1 the piece must be no longer than a row.
template <int kUnknown>
HWY_NOINLINE std::int64_t sweep_filtered(SequentialRun& run, Blocks& blocks, const Piece piece) {
  const std::int64_t size = run.size;
  State* const states = run.lattice.data() + piece.first;
  const FilterCases<kUnknown> cases(states, size, blocks, piece);
  std::uint64_t* const marked = blocks.marked.data();
  for (; run.marks.front() < piece.time + piece.count; run.marks.pop()) {
    const std::int64_t i = run.marks.front() - piece.time;
    marked[i >> 6] |= std::uint64_t{1} << (i & 63);
  }

  constexpr int kMargin = Blocks::kLongRow / 64;
  std::uint64_t storage[kMargin + Piece::kBlocks];
  std::fill_n(storage, kMargin, 0);
  std::uint64_t* const survivors = storage + kMargin;
  const Vicinity vicinity(size);
  // Many changes are of quiet sites that nothing before them touches. Those need no order.
  SiteList::Storage lists[2];
  SiteList quiet(lists[0]);
  SiteList others(lists[1]);
  std::uint64_t carry = 0;
  for (std::int64_t k = 0; k < piece.blocks(); ++k) {
    std::uint64_t above = 0;
    const auto rule = [&](std::uint64_t up)
                          HWY_ATTR { return cases.survivors(k, marked[k], above = up, carry); };
    const std::uint64_t found = kUnknown == 1 ? rule(0) : vicinity.solve(survivors + k, rule);
    if (kUnknown == 2) survivors[k] = found;
    const std::uint64_t alone = found & cases.quiet[k] & ~((2 * found + carry) | above);
    quiet.add(k, alone);
    others.add(k, found ^ alone);
    carry = found >> 63U;
  }

  const Uniforms uniforms = run.uniforms;
  const std::uint8_t* const bytes = piece.top_bytes;
  const auto is_marked = [&](std::int64_t i) { return (marked[i >> 6] >> (i & 63) & 1U) != 0; };
  std::int64_t visits = quiet.for_each([&](std::int64_t i) HWY_ATTR {
    states[i] =
        run.table.next_if_quiet(states[i], {is_marked(i), uniforms.v(piece.time + i, bytes[i])});
  });
  const QuickUpdate update(run.table);
  visits += others.for_each([&](std::int64_t i) HWY_ATTR {
    states[i] =
        update(around_site(states + i, size), is_marked(i), bytes[i], uniforms, piece.time + i);
  });
  for (std::int64_t k = 0; k < Piece::kBlocks; k += hn::Lanes(FewWords())) {
    hn::StoreU(hn::Zero(FewWords()), FewWords(), marked + k);
  }
  blocks.busy = visits * ChainTable::kSitesAChange > piece.count + 64;
  return map_sites(run, piece.first, piece.first + piece.count);
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
