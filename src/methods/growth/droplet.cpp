#include "methods/growth/droplet.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "model/portable_math.hpp"
#include "model/rules.hpp"

namespace pottsnuc::growth {
namespace {

/// The clearance of a droplet with these sites.
std::int64_t empty_lines(const SparseLattice& droplet, std::int64_t size) {
  std::vector<std::uint8_t> rows(size);
  std::vector<std::uint8_t> columns(size);
  for (const Segment& segment : droplet) {
    for (std::int64_t row = segment.start / size; row * size < segment.end(); ++row) {
      rows[row] = 1;
      const std::int64_t first = std::max<std::int64_t>(segment.start - row * size, 0);
      const std::int64_t end = std::min(segment.end() - row * size, size);
      std::fill(columns.begin() + first, columns.begin() + end, 1);
    }
  }
  return std::min(std::ranges::count(rows, 0), std::ranges::count(columns, 0));
}

/// All sites of the lattice that are not in `region`, given one state.
SparseLattice complement(const SparseLattice& region, std::int64_t sites) {
  SparseLattice rest;
  std::int64_t start = 0;
  const auto fill_up_to = [&](std::int64_t end) {
    for (; start < end; start += Segment::kLongest) {
      append_sites(rest, start, std::min(end - start, Segment::kLongest), 0);
    }
  };
  for (const Segment& segment : region) {
    fill_up_to(segment.start);
    start = segment.end();
  }
  fill_up_to(sites);
  return rest;
}

}  // namespace

double critical_radius(const Parameters& model) {
  const double bond = bond_energy(model);
  const double broken = portable_exp(-bond);
  const double tension = bond + portable_log((1 - broken) / (1 + broken));
  return tension / std::abs(model.field);
}

std::vector<State> planted_lattice(const Parameters& model) {
  std::vector<State> lattice(site_count(model), initial_state(model));
  const State stable = model.field > 0 ? kFieldState : 0;
  const double radius = planted_radius(model);
  const std::int64_t middle = model.size / 2;
  for (std::int64_t site = 0; site < site_count(model); ++site) {
    const std::int64_t x = site % model.size - middle;
    const std::int64_t y = site / model.size - middle;
    if (static_cast<double>(x * x + y * y) <= radius * radius) lattice[site] = stable;
  }
  return lattice;
}

Droplet measure_droplet(const SparseLattice& flipped, const Parameters& model,
                        ClusterFinder& finder) {
  // Regions below the critical size belong to the metastable phase. They are left in place, since
  // absorbing them is part of the front's speed.
  constexpr double kSmallestDroplet = 4;
  const double radius = critical_radius(model);
  const double critical_area = std::max(std::numbers::pi * radius * radius, kSmallestDroplet);

  // A droplet may hold several stable states, so all flipped sites are given the same one.
  SparseLattice merged;
  for (const Segment& segment : flipped) append_sites(merged, segment.start, segment.length, 0);
  const Clusters& regions = finder.find(merged);
  const std::optional<std::int32_t> largest = regions.largest();
  Droplet droplet;
  SparseLattice own;
  for (std::size_t index = 0; index < regions.segments.size(); ++index) {
    const std::int32_t region = regions.cluster_of[index];
    if (region == largest) {
      own.push_back(regions.segments[index]);
    } else if (static_cast<double>(regions.list[region].size) >= critical_area) {
      droplet.other_droplets.push_back(regions.segments[index]);
    }
  }
  droplet.clearance = empty_lines(own, model.size);
  if (droplet.clearance == 0) return droplet;

  // The largest region of the other sites surrounds the droplet, and the rest are its holes.
  droplet.area = site_count(model) - finder.largest_size(complement(own, site_count(model)));
  return droplet;
}

GrowthLaw fit_growth_law(std::span<const Sample> samples) {
  constexpr std::size_t kFewestSamples = 5;
  constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
  if (samples.size() < kFewestSamples) return {kNan, kNan};

  // This is a weighted least-squares line through dw/dt against 1/w. The noise of a front averages
  // out along its length and over time, so the weight of a step is w dt.
  double weights = 0;
  double x_sum = 0;
  double y_sum = 0;
  double xx_sum = 0;
  double xy_sum = 0;
  for (std::size_t step = 1; step < samples.size(); ++step) {
    const double before = std::sqrt(static_cast<double>(samples[step - 1].area));
    const double after = std::sqrt(static_cast<double>(samples[step].area));
    const auto sweeps = static_cast<double>(samples[step].sweep - samples[step - 1].sweep);
    const double x = 2 / (before + after);
    const double y = (after - before) / sweeps;
    const double weight = sweeps / x;
    weights += weight;
    x_sum += weight * x;
    y_sum += weight * y;
    xx_sum += weight * x * x;
    xy_sum += weight * x * y;
  }
  const double slope = (weights * xy_sum - x_sum * y_sum) / (weights * xx_sum - x_sum * x_sum);
  const double speed = (y_sum - slope * x_sum) / weights;
  if (!std::isfinite(speed) || speed <= 0) return {kNan, kNan};
  return {speed, -slope / speed};
}

}  // namespace pottsnuc::growth
