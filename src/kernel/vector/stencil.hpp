// Quick access to the neighbours of a site, for the inner loops.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "model/neighbourhood.hpp"

namespace pottsnuc {

/// A site and its neighbours, in the order of the slots of a Neighbourhood, with their states.
struct Stencil {
  /// That of a site of a plain lattice.
  [[gnu::always_inline]] static Stencil helical(const State* lattice, std::int64_t site,
                                                std::int64_t size) {
    const auto [right, left, up, down] = helical_neighbours(site, size);
    return of(lattice, {site, right, left, up, down});
  }

  [[gnu::always_inline]] static Stencil of(const State* lattice,
                                           const std::array<std::int64_t, 5>& sites) {
    return {sites, Neighbourhood::of(lattice[sites[0]], lattice[sites[1]], lattice[sites[2]],
                                     lattice[sites[3]], lattice[sites[4]])};
  }

  std::array<std::int64_t, 5> sites{};
  Neighbourhood around;
};

/// The neighbours for any boundary condition, without a division or a branch.
///
/// The offsets to a site's neighbours depend only on the edges of the lattice that it touches. So
/// the table has one byte of edge flags for each site, and the offsets for each value of that byte.
/// Vacancies need no special treatment, since the lattice holds kVacancy there.
class NeighbourTable {
 public:
  static constexpr std::uint8_t kFirstColumn = 1, kLastColumn = 2, kFirstRow = 4, kLastRow = 8;

  struct alignas(32) Offsets {
    /// Beyond an open edge, the stencil has the site itself and the state kVacancy.
    [[nodiscard, gnu::always_inline]] Stencil stencil(const State* lattice,
                                                      std::int64_t site) const {
      Stencil found = Stencil::of(lattice, {site, site + neighbours[0], site + neighbours[1],
                                            site + neighbours[2], site + neighbours[3]});
      found.around.bytes |= missing;
      return found;
    }

    std::array<std::int32_t, 4> neighbours{};
    std::uint64_t missing = 0;  ///< kVacancy in the slot of each neighbour beyond an open edge
    std::int32_t copy = 0;      ///< to the site's copy in a PaddedLattice's extra rows, or 0
  };

  NeighbourTable(const Parameters& model, Boundary boundary);

  /// The edge flags of each site. Vectors may read them up to a multiple of 64 sites.
  [[nodiscard]] const std::uint8_t* edges() const { return edges_.data(); }
  /// Indexed by edge flags.
  [[nodiscard]] const Offsets* offsets() const { return offsets_.data(); }

 private:
  std::array<Offsets, 16> offsets_{};
  std::vector<std::uint8_t> edges_;
};

inline NeighbourTable::NeighbourTable(const Parameters& model, Boundary boundary)
    : edges_((site_count(model) + 63) / 64 * 64) {
  const std::int64_t size = model.size;
  const std::int64_t sites = site_count(model);
  for (std::int64_t k = 0; k < size; ++k) {
    edges_[k * size] |= kFirstColumn;
    edges_[k * size + size - 1] |= kLastColumn;
    edges_[k] |= kFirstRow;
    edges_[sites - size + k] |= kLastRow;
  }

  // Geometry defines the neighbours. It is asked about one site for each combination of edges.
  const Geometry geometry(model, {boundary, {}, {}});
  for (const std::int64_t row : {std::int64_t{0}, std::int64_t{1}, size - 1}) {
    for (const std::int64_t column : {std::int64_t{0}, std::int64_t{1}, size - 1}) {
      const std::int64_t site = row * size + column;
      const std::array<std::int64_t, 4> found = geometry.neighbours(site);
      Offsets& offsets = offsets_[edges_[site]];
      for (unsigned k = 0; k < found.size(); ++k) {
        if (found[k] == kNoSite) {
          offsets.missing |= Neighbourhood::in_slot(kVacancy, Neighbourhood::kRight + k);
        } else {
          offsets.neighbours[k] = static_cast<std::int32_t>(found[k] - site);
        }
      }
      if (boundary != Boundary::open && row != 1) {
        offsets.copy = static_cast<std::int32_t>(row == 0 ? sites : -sites);
      }
    }
  }
}

}  // namespace pottsnuc
