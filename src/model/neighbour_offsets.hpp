// Quick access to the neighbours of a site on any geometry, for one byte of memory per site.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "model/geometry.hpp"

namespace pottsnuc {

/// The offsets to a site's neighbours depend only on its *kind*: the edges of the lattice that it
/// touches and, on some geometries, whether its coordinates have an odd sum.
class NeighbourOffsets {
 public:
  static constexpr int kKinds = 128;

  explicit NeighbourOffsets(const Geometry& geometry);

  /// Vacancies count as neighbours here. Beyond an open edge the result is the number of sites, so
  /// that an array with one more entry needs no test. The same holds for an index from count() on.
  [[nodiscard, gnu::always_inline]] std::int32_t neighbour(std::int32_t site, int index) const {
    const Link link = links_[kind(site)][index];
    return (site & link.mask) + link.offset;
  }
  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int kind(std::int32_t site) const { return kinds_[site] % kKinds; }
  [[nodiscard]] bool is_free(std::int32_t site) const { return kinds_[site] < kKinds; }
  /// A byte for each site, whose top bit is set unless the site is free. 64 more bytes follow.
  [[nodiscard]] const std::uint8_t* kinds() const { return kinds_.data(); }

 private:
  struct Link {
    std::int32_t mask = 0;
    std::int32_t offset = 0;
  };

  int count_;
  std::vector<std::uint8_t> kinds_;
  std::vector<std::array<Link, kMostNeighbours>> links_;
};

}  // namespace pottsnuc
