#include "methods/growth/droplet.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/portable_math.hpp"

namespace pottsnuc::growth {
namespace {

std::int64_t empty_lines(const Spans& spans, std::int64_t size) {
  std::vector<std::uint8_t> rows(size);
  std::vector<std::uint8_t> columns(size);
  for (const Span& span : spans) {
    for (std::int64_t row = span.start / size; row * size < span.end; ++row) {
      rows[row] = 1;
      const std::int64_t first = std::max<std::int64_t>(span.start - row * size, 0);
      std::fill(columns.begin() + first, columns.begin() + std::min(span.end - row * size, size),
                1);
    }
  }
  return std::min(std::count(rows.begin(), rows.end(), 0),
                  std::count(columns.begin(), columns.end(), 0));
}

}  // namespace

double critical_radius(const Parameters& model) {
  const double bond = portable_log(1 + std::sqrt(model.q)) / model.temperature;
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

Droplet::Droplet(std::span<const State> lattice, const Parameters& model) {
  // Smaller regions belong to the metastable phase, and the front gains by swallowing them.
  constexpr double kSmallestRival = 4;
  const double radius = critical_radius(model);
  const double rival_sites = std::max(std::numbers::pi * radius * radius, kSmallestRival);

  const Spans flipped = spans_unlike(lattice, initial_state(model));
  const Regions regions(flipped, model.size);
  Spans own;
  for (std::size_t span = 0; span < flipped.size(); ++span) {
    const std::size_t region = regions.of_span[span];
    if (region == regions.largest) {
      own.push_back(flipped[span]);
    } else if (static_cast<double>(regions.sites[region]) >= rival_sites) {
      rivals.push_back(flipped[span]);
    }
  }
  clearance = empty_lines(own, model.size);
  if (clearance == 0) return;

  // The region around the droplet holds a whole row, so it is not taken for a hole.
  const Regions around(complement(own, site_count(model)), model.size);
  area = site_count(model) - around.sites[around.largest];
}

}  // namespace pottsnuc::growth
