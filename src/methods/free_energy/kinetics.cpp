#include "methods/free_energy/kinetics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "model/portable_math.hpp"

namespace pottsnuc::free_energy {
namespace {

constexpr std::array kKinetics{kZeldovich, kAttachmentRate, kBeckerDoringRate};

/// The values of kKinetics.
std::array<double, 3> kinetics_of(const Measurement& total) {
  const std::vector<double> energies = free_energies(total.sizes);
  const double zeldovich = zeldovich_factor(energies);
  const double attachment = static_cast<double>(total.attachment.squared_change) /
                            (2 * static_cast<double>(total.attachment.sweeps));
  return {zeldovich, attachment,
          zeldovich * attachment * portable_exp(-energies[peak_size(energies)])};
}

}  // namespace

// Second differences would mostly show the completion of rows, so the curvature is that of
// a + b√n + cn, fitted from half the peak's size to one and a half times that size. A small cluster
// gets a wider range, which covers several rows.
double zeldovich_factor(std::span<const double> energies) {
  const auto peak = static_cast<std::int64_t>(peak_size(energies));
  const std::int64_t reach = std::max<std::int64_t>(peak / 2, 6);
  const std::int64_t first = std::max<std::int64_t>(peak - reach, 1);
  const std::int64_t end = std::min(peak + reach + 1, std::ssize(energies));
  if (end - first < 3) return kUnknown;
  const auto covariance = [&](auto x, auto y) {
    double sum_x = 0;
    double sum_y = 0;
    double products = 0;
    for (std::int64_t n = first; n < end; ++n) {
      sum_x += x(n);
      sum_y += y(n);
      products += x(n) * y(n);
    }
    return products - sum_x * sum_y / static_cast<double>(end - first);
  };
  const double peak_root = std::sqrt(static_cast<double>(peak));
  const auto area = [&](std::int64_t n) { return static_cast<double>(n - peak); };
  const auto edge = [&](std::int64_t n) { return std::sqrt(static_cast<double>(n)) - peak_root; };
  const auto energy = [&](std::int64_t n) { return energies[n] - energies[peak]; };
  const double areas = covariance(area, area);
  const double mixed = covariance(edge, area);
  const double surface = (covariance(edge, energy) * areas - covariance(area, energy) * mixed) /
                         (covariance(edge, edge) * areas - mixed * mixed);
  if (!(surface > 0)) return kUnknown;
  return std::sqrt(surface / (8 * std::numbers::pi * static_cast<double>(peak) * peak_root));
}

void add_kinetics(std::span<const Measurement> replicas, Estimate& found) {
  const Measurement total = sum_of(replicas);
  const auto values = kinetics_of(total);
  std::array<Moments, kKinetics.size()> logarithms;
  for (const Measurement& sample : bootstrap_sums(replicas)) {
    const auto resampled = kinetics_of(sample);
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (resampled[k] > 0) logarithms[k].add(portable_log(resampled[k]));
    }
  }
  for (std::size_t k = 0; k < values.size(); ++k) {
    found.set(kKinetics[k], values[k], values[k] * logarithms[k].result().dispersion);
  }
  if (std::isnan(values[0])) {
    found.withhold({kZeldovich, kBeckerDoringRate}, {"the curve does not bend down at its peak."});
  }
  // Trials that were cut off show only the fast fluctuations, and would overstate the rate.
  if (2 * total.attachment.unfinished >= total.attachment.trials) {
    found.withhold({kAttachmentRate, kBeckerDoringRate},
                   {"the critical clusters change too slowly to be followed."});
  }
}

}  // namespace pottsnuc::free_energy
