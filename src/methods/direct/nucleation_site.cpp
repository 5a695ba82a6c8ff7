#include "methods/direct/nucleation_site.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace pottsnuc {
namespace {

/// Whether `later` covers more than half of the sites of `earlier`.
bool covers_most(const SparseLattice& later, const SparseLattice& earlier) {
  std::int64_t sites = 0;
  std::int64_t covered = 0;
  auto first = later.begin();
  for (const Segment& segment : earlier) {
    sites += segment.length;
    while (first != later.end() && first->end() <= segment.start) ++first;
    for (auto other = first; other != later.end() && other->start < segment.end(); ++other) {
      covered += std::min(segment.end(), other->end()) - std::max(segment.start, other->start);
    }
  }
  return 2 * covered > sites;
}

/// The median of the layers, rows or columns, given the droplet's sites in each. Counting starts at
/// a line that the droplet leaves empty, since it may lie across an edge of the lattice.
std::int64_t median_line(const std::vector<std::int64_t>& sites) {
  const std::int64_t total = std::accumulate(sites.begin(), sites.end(), std::int64_t{0});
  std::int64_t line = (std::ranges::find(sites, 0) - sites.begin()) % std::ssize(sites);
  for (std::int64_t passed = sites[line]; 2 * passed < total; passed += sites[line]) {
    line = (line + 1) % std::ssize(sites);
  }
  return line;
}

std::int64_t centre_of(const SparseLattice& droplet, const Geometry& geometry) {
  std::array<std::vector<std::int64_t>, 3> lines;
  for (std::size_t axis = 0; axis < lines.size(); ++axis)
    lines[axis].resize(geometry.extent()[axis]);
  for (const Segment& segment : droplet) {
    for (std::int64_t site = segment.start; site < segment.end(); ++site) {
      const Coordinates place = geometry.coordinates(site);
      for (std::size_t axis = 0; axis < lines.size(); ++axis) ++lines[axis][place[axis]];
    }
  }
  Coordinates centre{};
  std::ranges::transform(lines, centre.begin(), median_line);
  return geometry.site_at(centre);
}

}  // namespace

void NucleationSiteTracker::start(Decay& decay) {
  droplet_.clear();
  site_ = kNoSite;
  observe(decay);
}

void NucleationSiteTracker::observe(Decay& decay) {
  // Steps of a quarter keep the observations few. The upper limit is for runs from disorder, whose
  // metastable state already has many like bonds.
  const std::int64_t progress = decay.total() - decay.remaining();
  const std::int64_t step = std::max<std::int64_t>(1, std::min(progress / 4, decay.total() / 32));
  next_remaining_ = decay.remaining() - step;

  const Clusters& clusters = finder_.find(decay.droplet_sites());
  const std::optional<std::int32_t> largest = clusters.largest(decay.droplet_state());
  if (!largest) return;
  SparseLattice droplet = clusters.segments_of(*largest);
  if (!covers_most(droplet, droplet_)) site_ = centre_of(droplet, decay.geometry());
  droplet_ = std::move(droplet);
}

}  // namespace pottsnuc
