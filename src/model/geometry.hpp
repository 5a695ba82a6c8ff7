// The geometry of the lattice: which sites are neighbours, and which sites are updated.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "model/lattice.hpp"
#include "model/stream_key.hpp"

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

/// The neighbours of one site, in the order of its lattice's steps. A missing one is kNoSite.
class Neighbours {
 public:
  void push_back(std::int64_t site) { sites_[count_++] = site; }
  [[nodiscard]] std::size_t size() const { return count_; }
  [[nodiscard]] std::int64_t operator[](std::size_t index) const { return sites_[index]; }
  [[nodiscard]] const std::int64_t* begin() const { return sites_.data(); }
  [[nodiscard]] const std::int64_t* end() const { return begin() + count_; }

 private:
  std::array<std::int64_t, kMostNeighbours> sites_{};
  std::size_t count_ = 0;
};

/// One byte for each site, row by row, or nothing. Copies share the bytes, because all points that
/// use a lattice file hold the same grid.
class Grid {
 public:
  Grid() = default;
  /// Without `sides`, it is a square.
  explicit Grid(std::vector<std::uint8_t> cells, Sides sides = {});

  [[nodiscard]] bool empty() const { return !cells_; }
  [[nodiscard]] std::span<const std::uint8_t> cells() const {
    return cells_ ? std::span<const std::uint8_t>(*cells_) : std::span<const std::uint8_t>();
  }
  [[nodiscard]] const Sides& sides() const { return sides_; }
  /// A hash of the contents, which is part of the stream keys. It is 0 for an empty grid.
  [[nodiscard]] std::uint64_t digest() const { return digest_; }

  bool operator==(const Grid& other) const;

 private:
  std::shared_ptr<const std::vector<std::uint8_t>> cells_;
  Sides sides_;
  std::uint64_t digest_ = 0;
};

/// What the user can choose about the lattice, apart from its size.
struct Layout {
  Boundary boundary = Boundary::helical;  ///< where a lattice cannot be helical, that is periodic
  Grid lattice;  ///< the initial state of each site, or kVacancy; if empty, the metastable state
  Grid pinned;   ///< 1 where a site keeps its initial state; if empty, no site is pinned
  /// The share of the free sites that each replica makes vacant, at places of its own.
  double vacancies = 0;

  [[nodiscard]] bool has_grids() const { return !lattice.empty() || !pinned.empty(); }
  /// Whether nothing but the boundary can tell one site from another.
  [[nodiscard]] bool is_uniform() const { return !has_grids() && vacancies == 0; }

  /// Whether the boundary is helical and every site is free. The initial states play no part.
  [[nodiscard]] bool is_plain() const;

  bool operator==(const Layout&) const = default;
};

/// The layout of one replica: its vacancies are drawn from `key`, and written into its lattice.
Layout sample_of(const Parameters& model, Layout layout, StreamKey key);

/// The sites of one lattice and their neighbours. Sites are numbered row by row.
///
/// A free site is updated. A pinned site is never updated, but counts as a neighbour. A vacancy is
/// neither updated nor a neighbour.
class Geometry {
 public:
  /// The grids of `layout` must be empty or have one cell for each site. If it leaves the vacancies
  /// to the replicas, this is one fixed sample, which serves to count sites and to judge costs.
  explicit Geometry(const Parameters& model, Layout layout = {});

  [[nodiscard]] const LatticeType& type() const { return *type_; }
  /// The shortest side.
  [[nodiscard]] std::int64_t size() const { return model_.size; }
  /// The numbers of layers, rows and columns.
  [[nodiscard]] const Coordinates& extent() const { return extent_; }
  [[nodiscard]] bool is_regular_square() const { return pottsnuc::is_regular_square(model_); }
  /// The same lattice without pinned sites and vacancies.
  [[nodiscard]] Geometry uniform() const { return Geometry(model_, {boundary(), {}, {}}); }
  [[nodiscard]] std::int64_t site_count() const { return site_count_; }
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

  [[nodiscard]] Coordinates coordinates(std::int64_t site) const;
  [[nodiscard]] std::int64_t site_at(const Coordinates& place) const {
    return (std::int64_t{place[0]} * extent_[1] + place[1]) * extent_[2] + place[2];
  }
  [[nodiscard]] Neighbours neighbours(std::int64_t site) const;
  /// On a square lattice, the same as an array: right, left, up and down.
  [[nodiscard]] std::array<std::int64_t, 4> square_neighbours(std::int64_t site) const {
    if (is_plain()) return helical_neighbours(site, size());
    const Neighbours found = neighbours(site);
    return {found[0], found[1], found[2], found[3]};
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
  Parameters model_;
  const LatticeType* type_;
  Coordinates extent_;
  std::int64_t site_count_;
  State metastable_state_;
  Layout layout_;
  std::vector<std::uint32_t> fixed_sites_;
};

}  // namespace pottsnuc
