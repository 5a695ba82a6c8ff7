#include "model/geometry.hpp"

#include <algorithm>
#include <utility>

namespace pottsnuc {
namespace {

bool has_vacancy(const Grid& lattice) {
  return std::ranges::find(lattice.cells(), kVacancy) != lattice.cells().end();
}

}  // namespace

Grid::Grid(std::vector<std::uint8_t> cells) {
  if (cells.empty()) return;
  // The 64-bit FNV-1a hash.
  digest_ = 0xcbf29ce484222325U;
  for (const std::uint8_t cell : cells) digest_ = (digest_ ^ cell) * 0x100000001b3U;
  cells_ = std::make_shared<const std::vector<std::uint8_t>>(std::move(cells));
}

bool Grid::operator==(const Grid& other) const {
  return cells_ == other.cells_ ||
         (digest_ == other.digest_ && std::ranges::equal(cells(), other.cells()));
}

bool Layout::is_plain() const {
  return boundary == Boundary::helical && !has_vacancy(lattice) &&
         std::ranges::all_of(pinned.cells(), [](std::uint8_t cell) { return cell == 0; });
}

Geometry::Geometry(const Parameters& model, Layout layout)
    : size_(model.size), metastable_state_(initial_state(model)), layout_(std::move(layout)) {
  if (layout_.lattice.empty() && layout_.pinned.empty()) return;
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
  for (std::int64_t k = 0; k < size_ && boundary() == Boundary::open; ++k) {
    sites.insert(sites.end(), {k, site_count() - 1 - k, k * size_, k * size_ + size_ - 1});
  }
  std::ranges::sort(sites);
  sites.erase(std::unique(sites.begin(), sites.end()), sites.end());
  std::erase_if(sites, [&](std::int64_t site) { return site == kNoSite || !is_free(site); });
  return sites;
}

std::array<std::int64_t, 4> Geometry::general_neighbours(std::int64_t site) const {
  std::array<std::int64_t, 4> sites = helical_neighbours(site, size_);
  if (boundary() != Boundary::helical) {
    auto& [right, left, up, down] = sites;
    const bool open = boundary() == Boundary::open;
    const std::int64_t column = site % size_;
    if (column == size_ - 1) right = open ? kNoSite : site - column;
    if (column == 0) left = open ? kNoSite : site + size_ - 1;
    if (open && site < size_) up = kNoSite;
    if (open && site >= site_count() - size_) down = kNoSite;
  }
  for (std::int64_t& neighbour : sites) {
    if (neighbour != kNoSite && is_vacancy(neighbour)) neighbour = kNoSite;
  }
  return sites;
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
