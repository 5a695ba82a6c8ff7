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
  unsigned first_missing = 0;  ///< the same as around.first_missing()
};

/// The neighbours on any lattice, found without a division or a branch.
///
/// The offsets to a site's neighbours depend only on the edges of the lattice that it touches. So
/// the table stores one byte for each site, its kind, and the offsets for each kind. A vacancy
/// needs no offset of its own, since the lattice holds kVacancy there.
class NeighbourTable {
 public:
  /// The low bits of a kind say which edges the site touches. The high bits are
  /// Neighbourhood::first_missing().
  static constexpr std::uint8_t kFirstColumn = 1, kLastColumn = 2, kFirstRow = 4, kLastRow = 8;
  static constexpr unsigned kMissingShift = 4;

  struct alignas(32) Offsets {
    /// Beyond an open edge, the stencil has the site itself and the state kVacancy.
    [[nodiscard, gnu::always_inline]] Stencil stencil(const State* lattice,
                                                      std::int64_t site) const {
      Stencil found = Stencil::of(lattice, {site, site + neighbours[0], site + neighbours[1],
                                            site + neighbours[2], site + neighbours[3]});
      found.around.bytes |= beyond_edges;
      found.first_missing = first_missing;
      return found;
    }

    std::array<std::int32_t, 4> neighbours{};
    std::uint64_t beyond_edges = 0;  ///< kVacancy in the slot of each neighbour beyond an open edge
    unsigned first_missing = 0;
  };

  NeighbourTable(const Parameters& model, const Geometry& geometry);

  /// The kind of each site. Vectors may read them up to a multiple of 64 sites.
  [[nodiscard]] const std::uint8_t* kinds() const { return kinds_.data(); }
  /// Indexed by kind.
  [[nodiscard]] const Offsets* offsets() const { return offsets_.data(); }

 private:
  std::array<Offsets, (Neighbourhood::kDown + 1) << kMissingShift> offsets_{};
  std::vector<std::uint8_t> kinds_;
};

inline NeighbourTable::NeighbourTable(const Parameters& model, const Geometry& geometry)
    : kinds_((geometry.site_count() + 63) / 64 * 64) {
  const std::int64_t size = geometry.size();
  const std::int64_t sites = geometry.site_count();
  for (std::int64_t k = 0; k < size; ++k) {
    kinds_[k * size] |= kFirstColumn;
    kinds_[k * size + size - 1] |= kLastColumn;
    kinds_[k] |= kFirstRow;
    kinds_[sites - size + k] |= kLastRow;
  }

  // Geometry defines the neighbours. It is asked about one site for each combination of edges.
  const Geometry without_vacancies(model, {geometry.boundary(), {}, {}});
  for (const std::int64_t row : {std::int64_t{0}, std::int64_t{1}, size - 1}) {
    for (const std::int64_t column : {std::int64_t{0}, std::int64_t{1}, size - 1}) {
      const std::int64_t site = row * size + column;
      const std::array<std::int64_t, 4> found = without_vacancies.neighbours(site);
      Offsets offsets;
      for (unsigned k = 0; k < found.size(); ++k) {
        if (found[k] == kNoSite) {
          offsets.beyond_edges |= Neighbourhood::in_slot(kVacancy, Neighbourhood::kRight + k);
        } else {
          offsets.neighbours[k] = static_cast<std::int32_t>(found[k] - site);
        }
      }
      for (; offsets.first_missing <= Neighbourhood::kDown; ++offsets.first_missing) {
        offsets_[offsets.first_missing << kMissingShift | kinds_[site]] = offsets;
      }
    }
  }

  if (!geometry.has_missing_neighbours()) return;
  const std::vector<State> states = geometry.initial_lattice();
  for (std::int64_t site = 0; site < sites; ++site) {
    const Stencil stencil = offsets_[kinds_[site]].stencil(states.data(), site);
    kinds_[site] |= stencil.around.first_missing() << kMissingShift;
  }
}

}  // namespace pottsnuc
