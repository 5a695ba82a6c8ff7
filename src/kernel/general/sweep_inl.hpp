// The sweep of the general sequential kernel; general_sequential.hpp explains the method.

#include <algorithm>

#include "kernel/general/general_sequential.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE::general {

/// Local copies of what the filter reads, which can stay in registers.
struct FilterInputs {
  HWY_INLINE explicit FilterInputs(const GeneralRun& run)
      : lattice(run.lattice.data()),
        edges(run.neighbours.edges()),
        first_class(run.first_class.data()),
        bounds(run.bounds.data()),
        size(run.size),
        left_across(run.neighbours.offsets()[NeighbourTable::kFirstColumn].neighbours[1]),
        right_across(run.neighbours.offsets()[NeighbourTable::kLastColumn].neighbours[0]),
        missing(run.boundary == Boundary::open ? kVacancy : 0) {}

  const State* lattice;
  const std::uint8_t* edges;
  const std::uint8_t* first_class;
  const GeneralRun::Bounds* bounds;
  std::int64_t size;
  std::int64_t left_across;   ///< the offset from a site in the first column to its left neighbour
  std::int64_t right_across;  ///< the offset from a site in the last column to its right neighbour
  State missing;              ///< is combined with those two neighbours by OR
};

#if HWY_TARGET == HWY_SCALAR
/// Without vector instructions a filter would cost as much as the updates, so all free sites pass.
class BlockFilter {
 public:
  BlockFilter(const FilterInputs& inputs, std::int64_t block, const std::uint8_t* /*top_bytes*/) {
    for (int lane = 0; lane < 64; ++lane) {
      free_ |= std::uint64_t{inputs.first_class[64 * block + lane] != GeneralRun::kNotFree} << lane;
    }
  }

  [[nodiscard]] bool is_active() const { return free_ != 0; }
  [[nodiscard]] std::uint64_t may_change(int /*lost*/) const { return free_; }

 private:
  std::uint64_t free_ = 0;
};
#else
/// The classes of the sites of one block, as they are before its chunk is updated.
class BlockFilter {
 public:
  HWY_INLINE BlockFilter(const FilterInputs& inputs, std::int64_t block,
                         const std::uint8_t* top_bytes)
      : bounds_(inputs.bounds) {
    const Bytes d;
    for (int k = 0; k < kVectors; ++k) {
      const std::int64_t first = 64 * block + std::int64_t{k} * kLanes;
      const State* const site = inputs.lattice + first;
      const ByteVector edges = load(inputs.edges + first);
      const ByteVector self = load(site);
      const auto equals = [&](std::uint8_t edge, std::int64_t across, int step) HWY_ATTR {
        const ByteVector beyond = hn::Or(load(site + across), hn::Set(d, inputs.missing));
        return hn::Eq(
            self, hn::IfThenElse(hn::TestBit(edges, hn::Set(d, edge)), beyond, load(site + step)));
      };
      ByteVector classes = load(inputs.first_class + first);
      classes = plus_one_if(equals(NeighbourTable::kFirstColumn, inputs.left_across, -1), classes);
      classes = plus_one_if(equals(NeighbourTable::kLastColumn, inputs.right_across, 1), classes);
      classes = plus_one_if(hn::Eq(self, load(site + inputs.size)), classes);
      classes_[k] = plus_one_if(hn::Eq(self, load(site - inputs.size)), classes);
      in_field_[k] = hn::Eq(self, hn::Set(d, kFieldState));
      bytes_[k] = hn::Min(load(top_bytes + std::int64_t{k} * kLanes), hn::Set(d, 254));
    }
  }

  /// Whether any draw at all could change one of the sites in an unmarked update.
  [[nodiscard]] HWY_INLINE bool is_active() const {
    ByteVector any = bounds(0, 0);
    for (int k = 1; k < kVectors; ++k) any = hn::Or(any, bounds(0, k));
    return !hn::AllTrue(Bytes(), hn::Eq(any, hn::Zero(Bytes())));
  }

  /// The sites that their present draws may change, if up to `lost` of their neighbours change
  /// first.
  [[nodiscard]] HWY_INLINE std::uint64_t may_change(int lost) const {
    std::uint64_t sites = 0;
    for (int k = 0; k < kVectors; ++k) {
      sites |= bits_of(hn::Lt(bytes_[k], bounds(lost, k))) << k * kLanes;
    }
    return sites;
  }

 private:
  static constexpr int kVectors = 64 / kLanes;

  [[nodiscard]] HWY_INLINE ByteVector bounds(int lost, int k) const {
    const auto& [outside, inside] = bounds_[lost].change_below;
    return hn::IfThenElse(
        in_field_[k], hn::TableLookupBytesOr0(hn::LoadDup128(Bytes(), inside.data()), classes_[k]),
        hn::TableLookupBytesOr0(hn::LoadDup128(Bytes(), outside.data()), classes_[k]));
  }

  const GeneralRun::Bounds* bounds_;
  ByteVector classes_[kVectors];
  hn::Mask<Bytes> in_field_[kVectors];
  ByteVector bytes_[kVectors];
};
#endif

/// Finds the sites that may change because a neighbour earlier in the same chunk may change.
class Dependents {
 public:
  HWY_INLINE explicit Dependents(const GeneralRun& run) : rounds_(63 / run.size + 1) {
    // The first site has neighbours across both edges, and they come later in the sweep.
    const auto [right, left, up, down] =
        run.neighbours.offsets()[NeighbourTable::kFirstColumn | NeighbourTable::kFirstRow]
            .neighbours;
    below_ = Shift(down);
    across_row_ = Shift(left);
    across_column_ = Shift(up);
  }

  /// The candidates of a block, given the `sites` that may change as the lattice stands. `block`
  /// points just past the candidates of the chunk's earlier blocks, to a word that is 0.
  [[nodiscard]] HWY_INLINE std::uint64_t extend(std::uint64_t sites, const BlockFilter& filter,
                                                GeneralRun::Block masks,
                                                const std::uint64_t* block) const {
    const std::uint64_t after_one = filter.may_change(1);
    const std::uint64_t after_two = filter.may_change(2);
    // Neighbours across an edge are few, so they become candidates without a test.
    sites |= across_row_.from_earlier(block) & masks.free_in_last_column;
    std::uint64_t below = below_.from_earlier(block);
    // Each round makes one more row of the block final.
    for (std::int64_t round = rounds_;;) {
      // A candidate can make its right neighbour a candidate, and so on, like a carry in an adder.
      sites |= below & after_one;
      const std::uint64_t if_left = after_one | (below & after_two);
      sites |= if_left & carries(sites, sites | if_left, block[-1] >> 63U);
      sites |= across_row_.within(sites) & masks.free_in_last_column;
      if (--round == 0) return sites;
      below |= below_.within(sites);
      sites |= across_column_.within(sites) & masks.free;
    }
  }

 private:
  /// Moves a set of sites forward by a fixed distance. A distance of 0 stands for a missing
  /// neighbour, and gives no sites.
  class Shift {
   public:
    Shift() = default;
    explicit Shift(std::int32_t distance)
        : factor_(0 < distance && distance < 64 ? std::uint64_t{1} << distance : 0),
          words_(distance == 0 ? GeneralRun::kMargin
                               : std::min((distance + 63) / 64, GeneralRun::kMargin)),
          bits_(static_cast<unsigned>(-distance) % 64) {}

    [[nodiscard]] HWY_INLINE std::uint64_t within(std::uint64_t sites) const {
      return sites * factor_;
    }
    [[nodiscard]] HWY_INLINE std::uint64_t from_earlier(const std::uint64_t* block) const {
      return bits_from(block - words_, bits_);
    }

   private:
    std::uint64_t factor_ = 0;
    int words_ = 0;
    unsigned bits_ = 0;
  };

  std::int64_t rounds_;
  Shift below_;
  Shift across_row_;
  Shift across_column_;
};

/// Updates `count` consecutive blocks, in the sweep that began at `time`. It first finds all their
/// candidates and then updates those, because the CPU can overlap the work within each loop.
/// Returns the number of blocks that are active or have a candidate.
template <bool kMissingNeighbours>
HWY_INLINE std::int64_t update_chunk(GeneralRun& run, const Dependents& dependents,
                                     std::int64_t first_block, std::int64_t count,
                                     std::int64_t time) {
  const std::int64_t first = 64 * first_block;
  const Uniforms uniforms = run.uniforms;
  HWY_ALIGN std::uint64_t words[8 * GeneralRun::kChunkBlocks];
  SplitMix source = uniforms.top_bytes();
  source.discard(uniforms.update(time + first) / 8);
  fill_words(Words(), source, 8 * count, words);
  const auto* const top_bytes = reinterpret_cast<const std::uint8_t*>(words);

  std::uint64_t* const marked = run.marked.data();
  const std::int64_t end = time + std::min(first + 64 * count, run.times_per_sweep);
  bool any_marked = false;
  for (; run.marks.front() < end; run.marks.pop()) {
    const std::int64_t i = run.marks.front() - time - first;
    marked[i >> 6] |= std::uint64_t{1} << (i & 63);
    any_marked = true;
  }

  std::uint8_t* const active = run.active.data();
  std::uint64_t* const candidates = run.candidates.data() + GeneralRun::kMargin;
  SiteList::Block storage[GeneralRun::kChunkBlocks + 1];
  SiteList sites(storage);
  const FilterInputs inputs(run);
  const GeneralRun::Block* const masks = run.blocks.data() + first_block;
  std::int64_t busy_blocks = 0;
  for (std::int64_t k = 0; k < count; ++k) {
    const BlockFilter filter(inputs, first_block + k, top_bytes + 64 * k);
    candidates[k] = 0;
    candidates[k] = dependents.extend(filter.may_change(0) | (marked[k] & masks[k].free), filter,
                                      masks[k], candidates + k);
    sites.add(k, candidates[k]);
    const bool is_active = filter.is_active();
    busy_blocks += int{is_active} | int{candidates[k] != 0};
    active[first_block + k] = is_active ? 1 : 0;
  }

  // A store of a state may alias anything, so this loop works with local copies.
  const TableUpdate<kMissingNeighbours> update(run.table);
  const NeighbourTable::Offsets* const offsets_by_edges = run.neighbours.offsets();
  const std::uint8_t* const edges = run.neighbours.edges();
  State* const lattice = run.lattice.data();
  const State initial = run.initial;
  std::int64_t gained = 0;
  sites.for_each([&](std::int64_t i) HWY_ATTR {
    const std::int64_t site = first + i;
    const NeighbourTable::Offsets& offsets = offsets_by_edges[edges[site]];
    const Stencil stencil = offsets.stencil(lattice, site);
    HWY_UNROLL(5)
    for (const std::int64_t affected : stencil.sites) active[affected >> 6] = 1;
    const bool is_marked = (marked[i >> 6] >> (i & 63) & 1U) != 0;
    const State after = update(stencil.around, is_marked, top_bytes[i], uniforms, time + site);
    lattice[site + offsets.copy] = after;
    lattice[site] = after;
    gained += int{after == initial} - int{stencil.around[Neighbourhood::kSelf] == initial};
  });
  run.remaining += gained;
  if (any_marked) std::fill_n(marked, count, 0);
  return busy_blocks;
}

/// The first active block from `block` on, or `limit` if that comes first.
HWY_INLINE std::int64_t next_active_block(const std::uint8_t* active, std::int64_t block,
                                          std::int64_t limit) {
  if (active[block] != 0) return block;
  for (; block < limit; block += kLanes) {
    const std::uint64_t found = bits_of(hn::Ne(load(active + block), hn::Zero(Bytes())));
    if (found != 0) return std::min(block + std::countr_zero(found), limit);
  }
  return limit;
}

/// Makes the sweep that begins at `time`, and returns the number of blocks that were active or had
/// a candidate. With `skip`, it visits only the active and the marked blocks, one at a time.
template <bool kMissingNeighbours>
std::int64_t sweep(GeneralRun& run, std::int64_t time, bool skip) {
  const Dependents dependents(run);
  const std::int64_t blocks = std::ssize(run.blocks);
  // The last row reads the first, so a chunk ends before the last row's first block.
  const std::int64_t last_row = (run.size * run.size - run.size) / 64;
  std::int64_t busy_blocks = 0;
  for (std::int64_t block = 0, count = 1; block < blocks; block += count) {
    if (skip) {
      const std::int64_t mark = run.marks.front() - time;
      block = next_active_block(run.active.data(), block,
                                mark < run.times_per_sweep ? mark >> 6 : blocks);
      if (block == blocks) break;
    } else {
      count = std::min<std::int64_t>(GeneralRun::kChunkBlocks,
                                     (block < last_row ? last_row : blocks) - block);
    }
    busy_blocks += update_chunk<kMissingNeighbours>(run, dependents, block, count, time);
  }
  return busy_blocks;
}

}  // namespace pottsnuc::HWY_NAMESPACE::general
HWY_AFTER_NAMESPACE();
