// Types and functions that the three methods of the block path share.

#include <cstring>

#include "kernel/blocks/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// The updates of consecutive sites, starting at the beginning of a block.
struct Chunk {
  static constexpr int kBlocks = Blocks::kChunkSites / 64;

  [[nodiscard]] std::int64_t blocks() const { return (count + 63) / 64; }
  /// A mask of the sites of the last block that belong to the chunk.
  [[nodiscard]] std::uint64_t last_sites() const { return low_bits((count - 1) % 64 + 1); }

  std::int64_t first;  ///< the first site
  std::int64_t count;
  std::int64_t time;  ///< of the first update
  const std::uint8_t* top_bytes;
};

/// One bit for each site of a chunk.
using ChunkBits = std::uint64_t[Chunk::kBlocks];

/// Updates single sites, whose neighbours are all up to date.
template <bool kPlain>
class SiteUpdate {
 public:
  /// Sites are counted from `first`, whose update is at `time`.
  HWY_INLINE SiteUpdate(SequentialRun& run, std::int64_t first, std::int64_t time)
      : update_(run.table),
        uniforms_(run.uniforms),
        states_(run.lattice.data() + first),
        size_(run.size),
        time_(time),
        row_starts_(kPlain ? nullptr : run.masks.row_starts(first).bytes),
        beyond_edge_(run.masks.beyond_edge),
        has_missing_neighbours_(run.masks.has_missing_neighbours) {}

  /// Site i must be free, and within LayoutMasks::kReach.
  HWY_INLINE void operator()(std::int64_t i, bool marked, unsigned top_byte) const {
    const State* const site = states_ + i;
    if constexpr (kPlain) {
      states_[i] = update_(around_site(site, size_), marked, top_byte, uniforms_, time_ + i);
    } else {
      const auto begins = std::int64_t{static_cast<std::int8_t>(row_starts_[i])};
      const auto ends = std::int64_t{static_cast<std::int8_t>(row_starts_[i + 1])};
      Neighbourhood around = Neighbourhood::of(
          site[0], site[1 - (ends & size_)], site[(begins & size_) - 1], site[-size_], site[size_]);
      unsigned first_missing = 0;
      if (has_missing_neighbours_) {
        around.bytes |= Neighbourhood::in_slot(ends & beyond_edge_, Neighbourhood::kRight) |
                        Neighbourhood::in_slot(begins & beyond_edge_, Neighbourhood::kLeft);
        first_missing = around.first_missing();
      }
      states_[i] = update_(around, marked, top_byte, uniforms_, time_ + i, first_missing);
    }
  }

 private:
  TableUpdate update_;
  Uniforms uniforms_;
  State* states_;
  std::int64_t size_;
  std::int64_t time_;
  const std::uint8_t* row_starts_;
  State beyond_edge_;
  bool has_missing_neighbours_;
};

/// Returns whether the update at `time` is marked, and then moves on to the next mark.
HWY_INLINE bool take_mark(MarkTimes& marks, std::int64_t time) {
  const bool marked = marks.front() == time;
  if (marked) marks.pop();
  return marked;
}

/// Finds the neighbours of a block in an array with a bit for each site.
class BlockNeighbours {
 public:
  explicit BlockNeighbours(std::int64_t size)
      : size_(size), words_up_((size + 63) / 64), shift_(64 * words_up_ - size) {}

  /// The bits of the upper neighbours. If rows are shorter than a block, some come from `block`
  /// itself.
  [[nodiscard]] HWY_INLINE std::uint64_t above(const std::uint64_t* block) const {
    return bits_from(block - words_up_, shift_);
  }

  /// Returns nonzero if a bit is set in the block or at a neighbour of one of its sites.
  [[nodiscard]] HWY_INLINE std::uint64_t any(const std::uint64_t* block) const {
    return above(block) | block[-1] >> 63U | block[0] | (block[1] & 1U) |
           bits_from(block + (size_ >> 6), size_ & 63);
  }

  /// Solves bits = rule(the bits of the upper neighbours) for one block. If the block holds several
  /// rows, each iteration makes one more of them final.
  template <class Rule>
  HWY_INLINE std::uint64_t solve(const std::uint64_t* block, const Rule& rule) const {
    if (size_ >= 64) return rule(above(block));
    const std::uint64_t known = block[-1] >> shift_;
    std::uint64_t bits = rule(known);
    for (std::int64_t right = size_; right < 64; right += size_) bits = rule(known | bits << size_);
    return bits;
  }

 private:
  std::int64_t size_;
  std::int64_t words_up_;
  unsigned shift_;
};

/// The bits of `yes` where `choice` is set, and of `no` elsewhere.
HWY_INLINE std::uint64_t select(std::uint64_t choice, std::uint64_t yes, std::uint64_t no) {
  return no ^ (choice & (yes ^ no));
}

#if HWY_TARGET != HWY_SCALAR
/// Bytes are compared as signed numbers, after subtracting 128, because some instruction sets have
/// no unsigned comparison.
using Signed = hn::RebindToSigned<Bytes>;

HWY_INLINE hn::Vec<Signed> to_signed(ByteVector bytes) {
  return hn::BitCast(Signed(), hn::Xor(bytes, hn::Set(Bytes(), 128)));
}

/// A Lookup as a vector, for look_up().
HWY_INLINE hn::Vec<Signed> bounds_from(const Blocks::Lookup& table) {
  alignas(16) const Blocks::Lookup entries = table;
  return to_signed(hn::LoadDup128(Bytes(), entries.data()));
}

HWY_INLINE hn::Vec<Signed> look_up(hn::Vec<Signed> bounds, ByteVector index) {
  return hn::TableLookupBytes(bounds, hn::BitCast(Signed(), index));
}

/// For each lane, the state `across` if its byte of `edge` is set, and otherwise the state `next`.
HWY_INLINE ByteVector across_edge(const std::uint8_t* edge, ByteVector across, ByteVector next) {
  return hn::IfThenElse(hn::MaskFromVec(load(edge)), across, next);
}

/// Stores a mask as the bits of the sites from kLanes * `vector` on.
template <class D>
HWY_INLINE void store_mask(D d, hn::Mask<D> mask, ChunkBits& bits, std::int64_t vector) {
  std::uint8_t bytes[8];
  hn::StoreMaskBits(d, mask, bytes);
  std::memcpy(reinterpret_cast<std::uint8_t*>(bits) + vector * (kLanes / 8), bytes, kLanes / 8);
}
#endif

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
