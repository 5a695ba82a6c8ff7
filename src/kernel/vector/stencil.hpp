// Quick access to the neighbours of a site, for the inner loops.
#pragma once

#include <array>
#include <cstdint>

#include "kernel/vector/modulus.hpp"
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

/// The neighbours on any lattice, found without a division or a look-up for each site.
///
/// The offsets to a site's neighbours depend only on the edges of the lattice that it touches. A
/// vacancy needs no offset of its own, since the lattice holds kVacancy there.
class NeighbourTable {
 public:
  NeighbourTable(const Parameters& model, const Geometry& geometry);

  /// Beyond an open edge, the stencil has the site itself and the state kVacancy.
  [[nodiscard, gnu::always_inline]] Stencil stencil(const State* lattice, std::int64_t site) const {
    const auto& [steps, beyond_edges] = offsets_[edges_of(site)];
    Stencil found = Stencil::of(
        lattice, {site, site + steps[0], site + steps[1], site + steps[2], site + steps[3]});
    if (has_missing_neighbours_) {
      found.around.bytes |= beyond_edges;
      found.first_missing = found.around.first_missing();
    }
    return found;
  }

 private:
  struct alignas(32) Offsets {
    std::array<std::int32_t, 4> steps{};
    std::uint64_t beyond_edges = 0;  ///< kVacancy in the slot of each neighbour beyond an open edge
  };

  /// One bit for each edge that the site touches.
  [[nodiscard, gnu::always_inline]] int edges_of(std::int64_t site) const {
    const std::int64_t column = column_of_(site);
    return int{column == 0} + 2 * int{column == size_ - 1} + 4 * int{site < size_} +
           8 * int{site >= last_row_};
  }

  std::array<Offsets, 16> offsets_{};
  std::int64_t size_;
  std::int64_t last_row_;
  Modulus column_of_;
  bool has_missing_neighbours_;
};

inline NeighbourTable::NeighbourTable(const Parameters& model, const Geometry& geometry)
    : size_(geometry.size()),
      last_row_(geometry.site_count() - size_),
      column_of_(size_),
      has_missing_neighbours_(geometry.has_missing_neighbours()) {
  // Geometry defines the neighbours. It is asked about one site for each combination of edges.
  const Geometry without_vacancies(model, {geometry.boundary(), {}, {}});
  for (const std::int64_t row : {std::int64_t{0}, std::int64_t{1}, size_ - 1}) {
    for (const std::int64_t column : {std::int64_t{0}, std::int64_t{1}, size_ - 1}) {
      const std::int64_t site = row * size_ + column;
      const std::array<std::int64_t, 4> found = without_vacancies.square_neighbours(site);
      Offsets& offsets = offsets_[edges_of(site)];
      for (unsigned k = 0; k < found.size(); ++k) {
        if (found[k] == kNoSite) {
          offsets.beyond_edges |= Neighbourhood::in_slot(kVacancy, Neighbourhood::kRight + k);
        } else {
          offsets.steps[k] = static_cast<std::int32_t>(found[k] - site);
        }
      }
    }
  }
}

}  // namespace pottsnuc
