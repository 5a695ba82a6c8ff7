// The geometry of the lattice: which sites are neighbours, and which sites are updated.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "model/lattice.hpp"

namespace pottsnuc {

/// The numbers are part of the stream keys: only add to them.
enum class Boundary : std::uint8_t { helical, periodic, open };

/// The value that a lattice holds at a vacancy. It is not a state, since q is at most 255.
inline constexpr State kVacancy = 255;

/// The neighbour beyond an open edge, or in place of a vacancy.
inline constexpr std::int64_t kNoSite = -1;

/// The sites to the right, to the left, above and below on a helical lattice. Such a lattice is one
/// ring of sites, on which the neighbours of every site are at distances ±1 and ±size.
inline std::array<std::int64_t, 4> helical_neighbours(std::int64_t site, std::int64_t size) {
  const std::int64_t sites = size * size;
  const auto ahead = [&](std::int64_t step) {
    return site + step < sites ? site + step : site + step - sites;
  };
  return {ahead(1), ahead(sites - 1), ahead(sites - size), ahead(size)};
}

/// One byte for each site, row by row, or nothing. Copies share the bytes, because all points that
/// use a lattice file hold the same grid.
class Grid {
 public:
  Grid() = default;
  explicit Grid(std::vector<std::uint8_t> cells);

  [[nodiscard]] bool empty() const { return !cells_; }
  [[nodiscard]] std::span<const std::uint8_t> cells() const {
    return cells_ ? std::span<const std::uint8_t>(*cells_) : std::span<const std::uint8_t>();
  }
  /// A hash of the contents, which is part of the stream keys. It is 0 for an empty grid.
  [[nodiscard]] std::uint64_t digest() const { return digest_; }

  bool operator==(const Grid& other) const;

 private:
  std::shared_ptr<const std::vector<std::uint8_t>> cells_;
  std::uint64_t digest_ = 0;
};

/// What the user can choose about the lattice, apart from its size.
struct Layout {
  Boundary boundary = Boundary::helical;
  Grid lattice;  ///< the initial state of each site, or kVacancy; if empty, the metastable state
  Grid pinned;   ///< 1 where a site keeps its initial state; if empty, no site is pinned

  /// Whether the boundary is helical and every site is free. The initial states play no part.
  [[nodiscard]] bool is_plain() const;

  bool operator==(const Layout&) const = default;
};

/// The sites of one lattice and their neighbours. Sites are numbered row by row.
///
/// A free site is updated. A pinned site is never updated, but counts as a neighbour. A vacancy is
/// neither updated nor a neighbour.
class Geometry {
 public:
  /// The grids of `layout` must be empty or have one cell for each site.
  explicit Geometry(const Parameters& model, Layout layout = {});

  [[nodiscard]] std::int64_t size() const { return size_; }
  [[nodiscard]] std::int64_t site_count() const { return size_ * size_; }
  [[nodiscard]] std::int64_t free_count() const { return site_count() - std::ssize(fixed_sites_); }
  [[nodiscard]] Boundary boundary() const { return layout_.boundary; }
  [[nodiscard]] const Layout& layout() const { return layout_; }

  /// The same as Layout::is_plain().
  [[nodiscard]] bool is_plain() const {
    return boundary() == Boundary::helical && fixed_sites_.empty();
  }

  /// Whether the lattice has an open edge or a vacancy.
  [[nodiscard]] bool has_missing_neighbours() const;

  /// The number of free sites that start outside the metastable state. They form the seed droplet.
  [[nodiscard]] std::int64_t seed_count() const;
  /// The free sites next to an open edge, a vacancy, or a site that is pinned outside the
  /// metastable state, in increasing order. Droplets form more easily there.
  [[nodiscard]] std::vector<std::int64_t> exposed_sites() const;
  [[nodiscard]] std::int64_t exposed_count() const { return std::ssize(exposed_sites()); }

  [[nodiscard]] bool is_vacancy(std::int64_t site) const {
    return !layout_.lattice.empty() && layout_.lattice.cells()[site] == kVacancy;
  }
  [[nodiscard]] bool is_free(std::int64_t site) const {
    return !is_vacancy(site) && (layout_.pinned.empty() || layout_.pinned.cells()[site] == 0);
  }

  /// The sites to the right, to the left, above and below. A missing one is kNoSite.
  [[nodiscard]] std::array<std::int64_t, 4> neighbours(std::int64_t site) const {
    return is_plain() ? helical_neighbours(site, size_) : general_neighbours(site);
  }

  /// The free sites in increasing order, which is the order of a sequential sweep.
  [[nodiscard]] std::vector<std::uint32_t> free_sites() const;

  /// The pinned sites and the vacancies, in increasing order.
  [[nodiscard]] std::span<const std::uint32_t> fixed_sites() const { return fixed_sites_; }

  /// Gives the pinned sites and the vacancies of `lattice` their initial values.
  void restore_fixed_sites(std::span<State> lattice) const;

  /// The lattice at sweep 0 of a run from an ordered start.
  [[nodiscard]] std::vector<State> initial_lattice() const;
  /// The same with every free site in the metastable state.
  [[nodiscard]] std::vector<State> lattice_without_seed() const;

 private:
  [[nodiscard]] std::array<std::int64_t, 4> general_neighbours(std::int64_t site) const;

  std::int64_t size_;
  State metastable_state_;
  Layout layout_;
  std::vector<std::uint32_t> fixed_sites_;
};

}  // namespace pottsnuc
