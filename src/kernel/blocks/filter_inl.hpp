// The block path for q > 2. Vector comparisons of the top bytes rule out the sites that cannot
// change. The others are the candidates, and are updated one by one.

#include "kernel/blocks/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// A set of sites to update, stored as a list of the 64-site blocks that contain any.
class SiteList {
 public:
  struct Block {
    std::uint64_t bits;
    std::int64_t first;
  };

  /// `storage` must have room for one more block than is added.
  explicit SiteList(Block* storage) : begin_(storage), end_(storage) {}

  HWY_INLINE void add(std::int64_t block, std::uint64_t bits) {
    *end_ = {bits, 64 * block};
    end_ += bits != 0 ? 1 : 0;
  }

  /// Calls visit(site) in increasing order, and returns the number of sites.
  template <class Visit>
  HWY_INLINE std::int64_t for_each(const Visit& visit) {
    end_->bits = 0;
    std::int64_t visits = 0;
    const Block* block = begin_;
    for (std::uint64_t bits = block->bits; bits != 0; ++visits) {
      visit(block->first + std::countr_zero(bits));
      // This moves to the next block without a branch, which could not be predicted.
      bits &= bits - 1;
      const std::int64_t exhausted = bits == 0 ? -1 : 0;
      bits |= block[1].bits & exhausted;
      block -= exhausted;
    }
    return visits;
  }

 private:
  Block* begin_;
  Block* end_;
};

/// The ends of the rows in one block. The last site of a periodic row reads the new state of the
/// first, so it is a candidate whenever that one is.
struct RowEnds {
  /// The last sites that become candidates, given the block's candidates.
  [[nodiscard]] HWY_INLINE std::uint64_t following(std::uint64_t candidates) const {
    return (earlier | candidates * along_row) & last;
  }

  std::uint64_t first = 0;
  std::uint64_t last = 0;
  std::uint64_t earlier = 0;  ///< the candidates of earlier blocks, shifted by a row less one site
  std::uint64_t along_row = 0;  ///< the factor that makes this shift within a block, or 0
};

/// The results of the filter. kUnknown is the number of neighbours whose new states are not yet
/// known: the left one, and with kUnknown = 2 also the upper one. If such a neighbour is a
/// candidate, the filter must assume that it ends in a state other than the site's.
template <int kUnknown, bool kPlain>
struct FilterCases {
  HWY_INLINE FilterCases(const SequentialRun& run, const Blocks& blocks, Chunk chunk,
                         const RowStarts& starts) {
    const Bytes d;
    const State* const states = run.lattice.data() + chunk.first;
    const std::int64_t size = run.size;
    const std::uint8_t* const edges = starts.bytes;
    const ByteVector beyond = hn::Set(d, run.masks.beyond_edge);
    const bool some_missing = !kPlain && run.masks.has_missing_neighbours;
    const auto bounds = bounds_from(blocks.change_below[0]);
    const auto exposed_bounds = bounds_from(blocks.change_below[1]);
    for (std::int64_t vector = 0; vector < chunk.blocks() * (64 / kLanes); ++vector) {
      const State* const site = states + vector * kLanes;
      const auto beside = [&](int step) HWY_ATTR {
        if (kPlain) return load(site + step);
        return across_edge(edges + vector * kLanes + std::max(step, 0),
                           hn::Or(load(site + step - step * size), beyond), load(site + step));
      };
      const ByteVector self = load(site);
      const ByteVector around[] = {beside(-1), beside(1), load(site - size), load(site + size)};
      const auto left = hn::Eq(self, around[0]);
      const auto right = hn::Eq(self, around[1]);
      const auto up = hn::Eq(self, around[2]);
      const auto down = hn::Eq(self, around[3]);
      const auto bound = [&](ByteVector index) HWY_ATTR {
        if (!some_missing) return look_up(bounds, index);
        const auto highest = hn::Max(hn::Max(around[0], around[1]), hn::Max(around[2], around[3]));
        return hn::IfThenElse(hn::RebindMask(Signed(), hn::Eq(highest, hn::Set(d, kVacancy))),
                              look_up(exposed_bounds, index), look_up(bounds, index));
      };
      store_mask(d, hn::And(hn::And(left, right), hn::And(up, down)), quiet, vector);
      ByteVector index = hn::IfThenElseZero(hn::Eq(self, hn::Set(d, kFieldState)),
                                            hn::Set(d, ByteTable::site_class(0, true)));
      index = plus_one_if(down, plus_one_if(right, index));
      const auto byte =
          to_signed(hn::Min(load(chunk.top_bytes + vector * kLanes), hn::Set(d, 254)));
      for (int k = 0; k < kUnknown; ++k) {
        const ByteVector known = k == 0 ? plus_one_if(up, index) : index;
        store_mask(Signed(), hn::Lt(byte, bound(known)), left_changes[k], vector);
        store_mask(Signed(), hn::Lt(byte, bound(plus_one_if(left, known))), left_stays[k], vector);
      }
    }
    restrict_to(chunk.blocks() - 1, chunk.last_sites());
  }

  /// Leaves only the given sites of a block as possible candidates.
  HWY_INLINE void restrict_to(std::int64_t block, std::uint64_t sites) {
    for (int k = 0; k < kUnknown; ++k) {
      left_stays[k][block] &= sites;
      left_changes[k][block] &= sites;
    }
  }

  /// The candidates of a block, given the candidates `above` it and whether the site before it is
  /// one (`carry`). A candidate can make its right neighbour a candidate, and so on along the row,
  /// in the same way as a carry passes through an adder.
  [[nodiscard]] HWY_INLINE std::uint64_t candidates(std::int64_t block, std::uint64_t marked,
                                                    std::uint64_t above, std::uint64_t carry,
                                                    RowEnds ends) const {
    std::uint64_t always =
        select(above, left_stays[kUnknown - 1][block], left_stays[0][block]) | marked;
    std::uint64_t if_left_changes =
        select(above, left_changes[kUnknown - 1][block], left_changes[0][block]) | marked;
    if constexpr (!kPlain) {
      if (kUnknown == 2) always |= ends.following(always);
      if_left_changes = (if_left_changes & ~ends.first) | always;
    }
    return always | (if_left_changes & carries(always, if_left_changes, carry));
  }

  ChunkBits quiet;
  /// The sites that may change if the left neighbour does not, and if it may. The index is 1 where
  /// the upper neighbour may change too.
  ChunkBits left_stays[kUnknown];
  ChunkBits left_changes[kUnknown];
};

/// What the filter must allow for in a chunk of a lattice that is not plain.
template <int kUnknown>
struct IrregularChunk {
  /// Takes the fixed sites of block k out of `cases` and `marked`, and fills in `ends`.
  /// `candidates` points at the block's own, after those of the earlier blocks. Returns false if it
  /// can have none.
  template <class Cases>
  HWY_INLINE bool prepare(Cases& cases, std::int64_t k, std::uint64_t& marked,
                          std::uint64_t* candidates, std::uint64_t carry, RowEnds& ends) const {
    std::uint64_t free =
        masks.has_fixed_sites ? masks.free_in(chunk.first / 64 + k) : ~std::uint64_t{0};
    std::uint64_t causes = ((cases.left_stays[0][k] | marked) & free) | carry;
    if (kUnknown == 2) {
      *candidates = 0;
      ends.earlier = BlockNeighbours(size - 1).above(candidates);
      causes |= BlockNeighbours(size).above(candidates) | ends.earlier;
    }
    // Edges and impurities keep lattices on this path when most blocks have no candidate.
    if ((masks.open || masks.has_fixed_sites) && causes == 0) return false;
    if (k + 1 == chunk.blocks()) free &= chunk.last_sites();
    if (masks.has_fixed_sites) {
      cases.restrict_to(k, free);
      marked &= free;
    }
    ends.first = starts.bits(k);
    if (kUnknown == 2 && !masks.open) ends.last = starts.bits(k, 1) & free;
    ends.along_row = size <= 64 ? std::uint64_t{1} << (size - 1) : 0;
    return true;
  }

  const LayoutMasks& masks;
  Chunk chunk;
  RowStarts starts;
  std::int64_t size;
};

/// Updates a chunk, and returns the change in the number of defects. With kUnknown = 1 the chunk
/// must not be longer than a row, and unless kPlain it must be shorter.
template <int kUnknown, bool kPlain>
HWY_NOINLINE std::int64_t sweep_filtered(SequentialRun& run, Blocks& blocks, const Chunk chunk) {
  const std::int64_t size = run.size;
  State* const states = run.lattice.data() + chunk.first;
  const RowStarts starts = kPlain ? RowStarts{} : run.masks.row_starts(chunk.first);
  const IrregularChunk<kUnknown> irregular{run.masks, chunk, starts, size};
  FilterCases<kUnknown, kPlain> cases(run, blocks, chunk, starts);
  std::uint64_t* const marked = blocks.marked.data();
  for (; run.marks.front() < chunk.time + chunk.count; run.marks.pop()) {
    const std::int64_t i = run.marks.front() - chunk.time;
    marked[i >> 6] |= std::uint64_t{1} << (i & 63);
  }

  constexpr int kMargin = Blocks::kLongRow / 64;
  std::uint64_t storage[kMargin + Chunk::kBlocks];
  std::fill_n(storage, kMargin, 0);
  std::uint64_t* const candidates = storage + kMargin;
  const BlockNeighbours neighbours(size);
  // Many candidates are quiet sites whose earlier neighbours are not candidates. These can be
  // updated first, in a simpler loop.
  SiteList::Block lists[2][Chunk::kBlocks + 1];
  SiteList quiet(lists[0]);
  SiteList others(lists[1]);
  std::uint64_t carry = 0;
  for (std::int64_t k = 0; k < chunk.blocks(); ++k) {
    RowEnds ends;
    if (!kPlain && !irregular.prepare(cases, k, marked[k], candidates + k, carry, ends)) continue;
    std::uint64_t above = 0;
    const auto rule = [&](std::uint64_t up) HWY_ATTR {
      return cases.candidates(k, marked[k], above = up, carry, ends);
    };
    const std::uint64_t found = kUnknown == 1 ? rule(0) : neighbours.solve(candidates + k, rule);
    if (kUnknown == 2) candidates[k] = found;
    const std::uint64_t independent =
        found & cases.quiet[k] & ~((2 * found + carry) | above | ends.following(found));
    quiet.add(k, independent);
    others.add(k, found ^ independent);
    carry = found >> 63U;
  }

  const Uniforms uniforms = run.uniforms;
  const std::uint8_t* const bytes = chunk.top_bytes;
  const auto is_marked = [&](std::int64_t i) { return (marked[i >> 6] >> (i & 63) & 1U) != 0; };
  std::int64_t visits = quiet.for_each([&](std::int64_t i) HWY_ATTR {
    states[i] =
        run.table.next_if_quiet(states[i], {is_marked(i), uniforms.v(chunk.time + i, bytes[i])});
  });
  const SiteUpdate<kPlain> update(run, chunk.first, chunk.time);
  visits += others.for_each([&](std::int64_t i) HWY_ATTR { update(i, is_marked(i), bytes[i]); });
  for (std::int64_t k = 0; k < Chunk::kBlocks; k += hn::Lanes(FewWords())) {
    hn::StoreU(hn::Zero(FewWords()), FewWords(), marked + k);
  }
  blocks.many_changes = visits * TransitionTable::kSitesPerChange > chunk.count + 64;
  return map_sites(run, chunk.first, chunk.first + chunk.count);
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
