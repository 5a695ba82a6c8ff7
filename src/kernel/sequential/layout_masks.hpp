#pragma once

// The kernel treats every lattice as a helix, on which the neighbours of all sites are at the same
// offsets. These masks say where another lattice differs from that:
//
// - The left neighbour of the first column and the right neighbour of the last are at the other end
//   of the same row, or are missing. The neighbours beyond the first and the last row need no mask,
//   because the lattice is stored with an extra row on either side.
// - Pinned sites and vacancies are not updated.

#include <cstdint>
#include <vector>

#include "kernel/vector/modulus.hpp"
#include "model/geometry.hpp"

namespace pottsnuc {

/// The 64 bits that start at bit `shift` of a word and continue into the next word.
inline std::uint64_t bits_from(const std::uint64_t* word, unsigned shift) {
  return word[0] >> shift | word[1] << 1U << (63 - shift);
}

/// Says which of some consecutive sites begin a row. Site i ends a row if site i + 1 begins one. On
/// a helical lattice no site does either.
struct RowStarts {
  /// One bit for each of the 64 sites from 64 * `block` + `step` on. The step is 0 or 1.
  [[nodiscard, gnu::always_inline]] std::uint64_t bits(std::int64_t block, int step = 0) const {
    return bits_from(words + (column + step) / 64 + block, (column + step) % 64);
  }

  const std::uint8_t* bytes;  ///< 255 for a site that begins a row, and otherwise 0
  const std::uint64_t* words;
  std::uint64_t column;
};

class LayoutMasks {
 public:
  /// The number of sites that a RowStarts covers.
  static constexpr std::int64_t kReach = 2048 + 128;

  explicit LayoutMasks(const Geometry& geometry)
      : plain(geometry.is_plain()),
        open(geometry.boundary() == Boundary::open),
        has_missing_neighbours(geometry.has_missing_neighbours()),
        has_fixed_sites(!geometry.fixed_sites().empty()),
        beyond_edge(open ? kVacancy : 0),
        column_of(geometry.size()),
        site_of(geometry.site_count()),
        start_bytes_(geometry.size() + kReach),
        start_words_(start_bytes_.size() / 64 + 1) {
    if (geometry.boundary() != Boundary::helical) {
      for (std::int64_t site = 0; site < std::ssize(start_bytes_); site += geometry.size()) {
        start_bytes_[site] = 255;
        start_words_[site / 64] |= std::uint64_t{1} << site % 64;
      }
    }
    if (has_fixed_sites) free_.assign((geometry.site_count() + 63) / 64, ~std::uint64_t{0});
    for (const std::uint32_t site : geometry.fixed_sites()) {
      free_[site / 64] ^= std::uint64_t{1} << site % 64;
    }
  }

  /// Those from a site on. The site may be given by the time of one of its updates.
  [[nodiscard, gnu::always_inline]] RowStarts row_starts(std::int64_t site) const {
    const std::int64_t column = column_of(site);
    return {&start_bytes_[column], start_words_.data(), static_cast<std::uint64_t>(column)};
  }

  /// One bit for each site of a block, set if it is free. Requires has_fixed_sites.
  [[nodiscard]] std::uint64_t free_in(std::int64_t block) const { return free_[block]; }
  /// The site may be given by the time of one of its updates.
  [[nodiscard, gnu::always_inline]] bool is_fixed(std::int64_t site) const {
    if (!has_fixed_sites) return false;
    site = site_of(site);
    return (free_[site >> 6] >> (site & 63) & 1U) == 0;
  }

  /// The inner loops are compiled twice, and those for plain lattices use no mask.
  bool plain;
  bool open;
  bool has_missing_neighbours;
  bool has_fixed_sites;
  /// OR with this turns the state at the other end of a row into that of the neighbour.
  State beyond_edge;
  /// These accept times, because every sweep begins at a multiple of the number of sites.
  Modulus column_of;
  Modulus site_of;

 private:
  std::vector<std::uint8_t> start_bytes_;
  std::vector<std::uint64_t> start_words_;
  std::vector<std::uint64_t> free_;
};

}  // namespace pottsnuc
