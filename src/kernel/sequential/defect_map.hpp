#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "kernel/sparse_lattice.hpp"

namespace pottsnuc {

/// The 64 bits from bit `shift` of a word on, which go on into the next word.
inline std::uint64_t bits_from(const std::uint64_t* word, unsigned shift) {
  return word[0] >> shift | word[1] << 1U << (63 - shift);
}

/// A bit for each site that is not in the initial state, and so a word for each block of 64 sites.
/// Like a PaddedLattice, it has room for a row on either side.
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

  /// Needs at least 64 sites.
  void copy_last_row() {
    for (std::int64_t k = -margin_; k < 0; ++k) {
      words()[k] = bits_from(words() + sites_ / 64 + k, sites_ % 64);
    }
  }

  /// Gives all defects the initial state, in the lattice too.
  void wipe(State* lattice, State initial);
  /// Adds defects, to the lattice too.
  void fill(State* lattice, Segment segment);

 private:
  std::int64_t sites_;
  std::int64_t blocks_;
  std::int64_t margin_;
  std::vector<std::uint64_t> storage_;
};

}  // namespace pottsnuc
