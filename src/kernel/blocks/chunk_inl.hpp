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

/// Sixteen entries of a Lookup, for look_up().
HWY_INLINE hn::Vec<Signed> bounds_from(const Blocks::Lookup& table, int first) {
  alignas(16) std::uint8_t entries[16];
  std::memcpy(entries, &table[first], sizeof entries);
  return to_signed(hn::LoadDup128(Bytes(), entries));
}

HWY_INLINE hn::Vec<Signed> look_up(hn::Vec<Signed> bounds, ByteVector index) {
  return hn::TableLookupBytes(bounds, hn::BitCast(Signed(), index));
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
