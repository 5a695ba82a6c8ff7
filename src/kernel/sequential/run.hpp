#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "kernel/sequential/layout_masks.hpp"
#include "kernel/sparse_lattice.hpp"
#include "kernel/vector/byte_table.hpp"
#include "kernel/vector/padded_lattice.hpp"
#include "model/sequential_stream.hpp"

namespace pottsnuc {

/// One bit for each site, set if the site is a defect, which means that it is not in the initial
/// state. Vacancies and pinned sites count too. A word covers a block of 64 sites. Like a
/// PaddedLattice, the map has room for a row on either side.
class DefectMap {
 public:
  explicit DefectMap(const Parameters& model)
      : sites_(site_count(model)),
        blocks_((sites_ + 63) / 64),
        margin_((model.size + 63) / 64),
        storage_(blocks_ + 2 * margin_ + 2) {}

  [[nodiscard]] std::uint64_t* words() { return storage_.data() + margin_; }
  [[nodiscard]] const std::uint64_t* words() const { return storage_.data() + margin_; }
  [[nodiscard]] std::int64_t blocks() const { return blocks_; }

  /// Copies the last row in front of the first. Requires at least 64 sites.
  void copy_last_row() {
    for (std::int64_t k = -margin_; k < 0; ++k) {
      words()[k] = bits_from(words() + sites_ / 64 + k, sites_ % 64);
    }
  }

  /// Puts defects in front of the first row, to stand for the vacancies beyond an open edge.
  void fill_row_above() { std::fill_n(storage_.begin(), margin_, ~std::uint64_t{0}); }

  /// Returns all defects to the initial state, in the map and in `lattice`.
  void clear(State* lattice, State initial);
  /// Adds a segment of defects to the map and to `lattice`.
  void fill(State* lattice, Segment segment);

 private:
  std::int64_t sites_;
  std::int64_t blocks_;
  std::int64_t margin_;
  std::vector<std::uint64_t> storage_;
};

inline void DefectMap::clear(State* lattice, State initial) {
  for (std::uint64_t& word : std::span(words(), blocks_)) {
    if (word != 0) std::fill_n(lattice, 64, initial);
    word = 0;
    lattice += 64;
  }
}

inline void DefectMap::fill(State* lattice, Segment segment) {
  std::fill_n(lattice + segment.start, segment.length, segment.state);
  for (std::int64_t site = segment.start; site < segment.end();) {
    const std::int64_t count = std::min(segment.end() - site, 64 - site % 64);
    words()[site / 64] |= ~std::uint64_t{0} >> (64 - count) << site % 64;
    site += count;
  }
}

/// The state that the skipping path and the block path share.
struct SequentialRun {
  SequentialRun(const Parameters& model, const Geometry& geometry, MarkTimes::GapSource gap_source)
      : q(model.q),
        size(model.size),
        sites(site_count(model)),
        initial(initial_state(model)),
        table(model, UpdateTable::Marks::where_rare, geometry),
        marks(table.exact.mark_rate(), sites, gap_source),
        lattice(model),
        map(model),
        masks(geometry) {}

  int q;
  std::int64_t size;
  std::int64_t sites;
  State initial;
  ByteTable table;
  Uniforms uniforms;
  MarkTimes marks;
  PaddedLattice lattice;
  DefectMap map;
  LayoutMasks masks;
};

}  // namespace pottsnuc
