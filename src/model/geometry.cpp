#include "model/geometry.hpp"
#include "model/generators.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pottsnuc {
namespace {

bool has_vacancy(const Grid& lattice) {
  return std::ranges::find(lattice.cells(), kVacancy) != lattice.cells().end();
}

}  // namespace

Grid::Grid(std::vector<std::uint8_t> cells, Sides sides) {
  if (cells.empty()) return;
  const Sides square(2, static_cast<int>(std::lround(std::sqrt(cells.size()))));
  sides_ = std::move(sides);
  if (sides_.empty()) sides_ = square;
  // The 64-bit FNV-1a hash. Stored campaigns name a square grid by that of its cells alone.
  digest_ = 0xcbf29ce484222325U;
  const auto add = [this](std::uint64_t value) { digest_ = (digest_ ^ value) * 0x100000001b3U; };
  std::ranges::for_each(cells, add);
  if (sides_ != square) std::ranges::for_each(sides_, add);
  cells_ = std::make_shared<const std::vector<std::uint8_t>>(std::move(cells));
}

bool Grid::operator==(const Grid& other) const {
  return cells_ == other.cells_ ||
         (digest_ == other.digest_ && std::ranges::equal(cells(), other.cells()));
}

bool Layout::is_plain() const {
  return boundary == Boundary::helical && vacancies == 0 && !has_vacancy(lattice) &&
         std::ranges::all_of(pinned.cells(), [](std::uint8_t cell) { return cell == 0; });
}

Layout sample_of(const Parameters& model, Layout layout, StreamKey key) {
  const double share = std::exchange(layout.vacancies, 0);
  if (share == 0) return layout;
  const Geometry whole(model, layout);
  std::vector<State> states = whole.initial_lattice();
  SplitMix random(derive_key(key, Purpose::vacancies).low);
  // Each site is taken with the probability that leaves all sets of this size equally likely.
  std::int64_t sites_left = whole.free_count();
  std::int64_t wanted = std::llround(share * static_cast<double>(sites_left));
  for (std::int64_t site = 0; wanted > 0; ++site) {
    if (!whole.is_free(site) || uniform_below(random(), sites_left--) >= wanted) continue;
    states[site] = kVacancy;
    --wanted;
  }
  layout.lattice = Grid(std::move(states), sides_of(model));
  return layout;
}

Geometry::Geometry(const Parameters& model, Layout layout)
    : model_(model),
      type_(&lattice_type(model)),
      extent_(extent_of(model)),
      site_count_(pottsnuc::site_count(model)),
      metastable_state_(initial_state(model)),
      layout_(sample_of(model, std::move(layout), {})) {
  if (boundary() == Boundary::helical && !is_regular_square()) {
    layout_.boundary = Boundary::periodic;
  }
  if (!layout_.has_grids()) return;
  for (std::int64_t site = 0; site < site_count(); ++site) {
    if (!is_free(site)) fixed_sites_.push_back(static_cast<std::uint32_t>(site));
  }
}

bool Geometry::has_missing_neighbours() const {
  return boundary() == Boundary::open || has_vacancy(layout_.lattice);
}

std::int64_t Geometry::seed_count() const {
  std::int64_t count = 0;
  std::int64_t site = 0;
  for (const State state : layout_.lattice.cells()) {
    if (is_free(site++) && state != metastable_state_) ++count;
  }
  return count;
}

std::vector<std::int64_t> Geometry::exposed_sites() const {
  // Only the defects are visited, since an open lattice can have 10⁹ sites.
  std::vector<std::int64_t> sites;
  for (const std::uint32_t fixed : fixed_sites_) {
    if (layout_.lattice.empty() || layout_.lattice.cells()[fixed] == metastable_state_) continue;
    for (const std::int64_t site : neighbours(fixed)) sites.push_back(site);
  }
  const std::int64_t columns = extent_[2];
  const auto is_at_edge = [&](std::int64_t site) {
    const Neighbours around = neighbours(site);
    return std::ranges::find(around, kNoSite) != around.end();
  };
  for (std::int64_t row = 0; row < site_count() && boundary() == Boundary::open; row += columns) {
    const auto [layer, index, first] = coordinates(row);
    const bool is_outer = index == 0 || index == extent_[1] - 1 ||
                          (extent_[0] > 1 && (layer == 0 || layer == extent_[0] - 1));
    for (std::int64_t site = row; site < row + columns; site += is_outer ? 1 : columns - 1) {
      if (is_at_edge(site)) sites.push_back(site);
    }
  }
  std::ranges::sort(sites);
  sites.erase(std::unique(sites.begin(), sites.end()), sites.end());
  std::erase_if(sites, [&](std::int64_t site) { return site == kNoSite || !is_free(site); });
  return sites;
}

Coordinates Geometry::coordinates(std::int64_t site) const {
  const int row = static_cast<int>(site) / extent_[2];
  return {row / extent_[1], row % extent_[1], static_cast<int>(site) % extent_[2]};
}

Neighbours Geometry::neighbours(std::int64_t site) const {
  Neighbours found;
  const auto add = [&](std::int64_t other) {
    found.push_back(other == kNoSite || is_vacancy(other) ? kNoSite : other);
  };
  if (boundary() == Boundary::helical) {
    std::ranges::for_each(helical_neighbours(site, size()), add);
    return found;
  }
  const Coordinates place = coordinates(site);
  const bool is_odd = type_->alternates() && (place[0] + place[1] + place[2]) % 2 == 1;
  for (Coordinates to : is_odd ? type_->odd_steps : type_->steps) {
    bool wraps = false;
    for (std::size_t axis = 0; axis < to.size(); ++axis) {
      to[axis] += place[axis];
      if (0 <= to[axis] && to[axis] < extent_[axis]) continue;
      to[axis] += to[axis] < 0 ? extent_[axis] : -extent_[axis];
      wraps = true;
    }
    add(wraps && boundary() == Boundary::open ? kNoSite : site_at(to));
  }
  return found;
}

std::vector<std::uint32_t> Geometry::free_sites() const {
  std::vector<std::uint32_t> sites;
  sites.reserve(static_cast<std::size_t>(free_count()));
  for (std::int64_t site = 0; site < site_count(); ++site) {
    if (is_free(site)) sites.push_back(static_cast<std::uint32_t>(site));
  }
  return sites;
}

void Geometry::restore_fixed_sites(std::span<State> lattice) const {
  const std::span<const State> given = layout_.lattice.cells();
  for (const std::uint32_t site : fixed_sites_) {
    lattice[site] = given.empty() ? metastable_state_ : given[site];
  }
}

std::vector<State> Geometry::initial_lattice() const {
  const std::span<const State> given = layout_.lattice.cells();
  std::vector<State> lattice(given.begin(), given.end());
  lattice.resize(static_cast<std::size_t>(site_count()), metastable_state_);
  return lattice;
}

std::vector<State> Geometry::lattice_without_seed() const {
  std::vector<State> lattice(static_cast<std::size_t>(site_count()), metastable_state_);
  restore_fixed_sites(lattice);
  return lattice;
}

}  // namespace pottsnuc
