// The sweep of the general sequential kernel; general_sequential.hpp explains the method.

#include <algorithm>

#include "kernel/general/general_sequential.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE::general {

/// Local copies of what the filter reads, which can stay in registers.
struct FilterInputs {
  HWY_INLINE explicit FilterInputs(const GeneralRun& run)
      : lattice(run.lattice.data()),
        kinds(run.neighbours.kinds()),
        first_class(run.first_class.data()),
        bounds(run.bounds.data()),
        size(run.size),
        left_across(run.neighbours.offsets()[NeighbourTable::kFirstColumn].neighbours[1]),
        right_across(run.neighbours.offsets()[NeighbourTable::kLastColumn].neighbours[0]),
        missing(run.boundary == Boundary::open ? kVacancy : 0) {}

  const State* lattice;
  const std::uint8_t* kinds;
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
/// The classes of the sites of one block, as they are before it is updated.
class BlockFilter {
 public:
  HWY_INLINE BlockFilter(const FilterInputs& inputs, std::int64_t block,
                         const std::uint8_t* top_bytes)
      : bounds_(inputs.bounds) {
    const Bytes d;
    for (int k = 0; k < kVectors; ++k) {
      const std::int64_t first = 64 * block + std::int64_t{k} * kLanes;
      const State* const site = inputs.lattice + first;
      const ByteVector edges = load(inputs.kinds + first);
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

/// Finds the sites of a block that may change because an earlier site of the same block does.
class Dependents {
 public:
  HWY_INLINE explicit Dependents(const GeneralRun& run) : rounds_(63 / run.size) {
    // The first site has neighbours across both edges, and they come later in the sweep.
    const auto [right, left, up, down] =
        run.neighbours.offsets()[NeighbourTable::kFirstColumn | NeighbourTable::kFirstRow]
            .neighbours;
    const auto factor = [](std::int32_t offset) {
      return 0 < offset && offset < 64 ? std::uint64_t{1} << offset : 0;
    };
    below_ = factor(down);
    across_row_ = factor(left);
    across_column_ = factor(up);
  }

  /// Extends `sites` by all those that may change as a consequence.
  [[nodiscard]] HWY_INLINE std::uint64_t extend(std::uint64_t sites, const BlockFilter& filter,
                                                GeneralRun::Block masks) const {
    // A candidate can make its right neighbour a candidate, and so on, like a carry in an adder.
    // Neighbours across an edge are few, so they become candidates without a test.
    const auto extend_along_rows = [&](std::uint64_t if_left) HWY_ATTR {
      sites |= if_left & carries(sites, sites | if_left, 0);
      sites |= sites * across_row_ & masks.free_in_last_column;
    };
    const std::uint64_t after_one = filter.may_change(1);
    extend_along_rows(after_one);
    if (rounds_ == 0) return sites;

    // The block holds several rows, and each round makes one more of them final.
    const std::uint64_t after_two = filter.may_change(2);
    for (std::int64_t round = 0; round < rounds_; ++round) {
      const std::uint64_t below = sites * below_;
      sites |= (below & after_one) | (sites * across_column_ & masks.free);
      extend_along_rows(after_one | (below & after_two));
    }
    return sites;
  }

 private:
  std::int64_t rounds_;
  /// Multiplying a set of sites by one of these shifts it to their neighbours. A factor is 0 if
  /// those neighbours are missing, or too far away to be in the same block.
  std::uint64_t below_;
  std::uint64_t across_row_;
  std::uint64_t across_column_;
};

/// Updates the `candidates` of the block that begins at site `first` and at `time`. With kActivate,
/// it also makes the blocks of their neighbours active. Returns the change in the number of sites
/// in the initial state.
template <bool kActivate>
HWY_INLINE int update_candidates(GeneralRun& run, std::int64_t first, std::uint64_t candidates,
                                 std::uint64_t marked, const std::uint8_t* top_bytes,
                                 std::int64_t time) {
  // A store of a state may alias anything, so this loop works with local copies.
  const TableUpdate update(run.table);
  const NeighbourTable::Offsets* const offsets = run.neighbours.offsets();
  const std::uint8_t* const kinds = run.neighbours.kinds() + first;
  State* const states = run.lattice.data() + first;
  const State initial = run.initial;
  int gained = 0;
  for (; candidates != 0; candidates &= candidates - 1) {
    const std::int64_t i = std::countr_zero(candidates);
    const Stencil stencil = offsets[kinds[i]].stencil(states, i);
    const State before = stencil.around[Neighbourhood::kSelf];
    const State after = update(stencil.around, (marked >> i & 1U) != 0, top_bytes[i], run.uniforms,
                               time + i, stencil.first_missing);
    states[i] = after;
    gained += int{after == initial} - int{before == initial};
    if constexpr (kActivate) {
      std::uint8_t* const active = run.active.data() + first / 64;
      HWY_UNROLL(5)
      for (const std::int64_t affected : stencil.sites) active[affected >> 6] = 1;
    }
  }
  return gained;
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

/// Makes the sweep that begins at `time`. With kSkip it visits only the active and the marked
/// blocks, and keeps GeneralRun::active up to date.
template <bool kSkip>
SweepSummary sweep(GeneralRun& run, std::int64_t time) {
  const Dependents dependents(run);
  const FilterInputs inputs(run);
  const std::int64_t blocks = std::ssize(run.blocks);
  const std::int64_t end = time + run.times_per_sweep;
  SplitMix all_words = run.uniforms.top_bytes();
  all_words.discard(run.uniforms.update(time) / 8);
  // The filter reads the old last row above the first, and the new first row below the last.
  std::int64_t copy_first_row_at = blocks;
  if (run.boundary != Boundary::open) {
    run.lattice.copy_last_row();
    copy_first_row_at = (run.size * run.size - run.size) / 64;
  }

  SweepSummary summary{.any_active = !kSkip};
  for (std::int64_t block = 0;; ++block) {
    if constexpr (kSkip) {
      const std::int64_t mark = run.marks.front();
      block = next_active_block(run.active.data(), block, mark < end ? (mark - time) >> 6 : blocks);
    }
    if (HWY_UNLIKELY(block >= copy_first_row_at)) {
      if (block == blocks) break;
      run.lattice.copy_first_row();
      copy_first_row_at = blocks;
    }

    HWY_ALIGN std::uint64_t words[8];
    SplitMix source = all_words;
    source.discard(std::size(words) * block);
    fill_words(Words(), source, std::size(words), words);
    const auto* const top_bytes = reinterpret_cast<const std::uint8_t*>(words);
    const BlockFilter filter(inputs, block, top_bytes);
    std::uint64_t candidates = filter.may_change(0);
    if constexpr (kSkip) {
      const bool is_active = filter.is_active();
      run.active[block] = is_active ? 1 : 0;
      summary.any_active |= is_active;
    }

    const std::int64_t first_time = time + 64 * block;
    std::uint64_t marked = 0;
    for (; run.marks.front() < std::min(first_time + 64, end); run.marks.pop()) {
      marked |= std::uint64_t{1} << (run.marks.front() - first_time);
    }
    candidates |= marked & run.blocks[block].free;
    if (candidates == 0) continue;

    ++summary.updated_blocks;
    candidates = dependents.extend(candidates, filter, run.blocks[block]);
    run.remaining +=
        update_candidates<kSkip>(run, 64 * block, candidates, marked, top_bytes, first_time);
  }
  return summary;
}

}  // namespace pottsnuc::HWY_NAMESPACE::general
HWY_AFTER_NAMESPACE();
