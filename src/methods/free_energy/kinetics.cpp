#include "methods/free_energy/kinetics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "model/portable_math.hpp"
#include "model/rules.hpp"

namespace pottsnuc::free_energy {
namespace {

constexpr std::array kKinetics{kZeldovich, kAttachmentRate, kBeckerDoringRate};

/// The values of kKinetics.
std::array<double, 3> kinetics_of(const Measurement& total, int dimensions) {
  const std::vector<double> energies = free_energies(total.sizes);
  const double zeldovich = zeldovich_factor(energies, dimensions);
  const double attachment = static_cast<double>(total.attachment.squared_change) /
                            (2 * static_cast<double>(total.attachment.sweeps));
  return {zeldovich, attachment,
          zeldovich * attachment * portable_exp(-energies[peak_size(energies)])};
}

/// The share of the free sites that are in subcritical clusters.
double subcritical_share(std::span<const double> energies) {
  double share = 0;
  for (std::size_t n = 1; n < peak_size(energies); ++n) {
    share += static_cast<double>(n) * portable_exp(-energies[n]);
  }
  return share;
}

/// Leaves out the trials of replicas that did not watch for merging, unless there are too few
/// supercritical clusters to merge with.
std::vector<Measurement> without_merging(std::span<const Measurement> replicas) {
  std::vector<Measurement> kept(replicas.begin(), replicas.end());
  if (supercritical_share(free_energies(sum_of(replicas).sizes)) < kNoticeableShare / 10)
    return kept;
  for (Measurement& replica : kept) {
    if (replica.is_of_first_stream()) replica.attachment = {};
  }
  return kept;
}

}  // namespace

// Second differences would mostly show the completion of rows, so the curvature is that of
// a + b·edge_power(n) + cn, fitted from half the peak's size to one and a half times that size. A
// small cluster gets a wider range, which covers several rows.
double zeldovich_factor(std::span<const double> energies, int dimensions) {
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
  const double peak_edge = edge_power(static_cast<double>(peak), dimensions);
  const auto area = [&](std::int64_t n) { return static_cast<double>(n - peak); };
  const auto edge = [&](std::int64_t n) {
    return edge_power(static_cast<double>(n), dimensions) - peak_edge;
  };
  const auto energy = [&](std::int64_t n) { return energies[n] - energies[peak]; };
  const double areas = covariance(area, area);
  const double mixed = covariance(edge, area);
  const double surface = (covariance(edge, energy) * areas - covariance(area, energy) * mixed) /
                         (covariance(edge, edge) * areas - mixed * mixed);
  if (!(surface > 0)) return kUnknown;
  const double power = 1 - 1.0 / dimensions;
  const double curvature =
      surface * power * (1 - power) * peak_edge / static_cast<double>(peak * peak);
  return std::sqrt(curvature / (2 * std::numbers::pi));
}

void add_kinetics(const Parameters& model, std::span<const Measurement> replicas,
                  const std::string& more_replicas, Estimate& found) {
  const std::vector<Measurement> usable = without_merging(replicas);
  const Measurement total = sum_of(usable);
  const int dimensions = lattice_type(model).dimensions;
  const auto values = kinetics_of(total, dimensions);
  std::array<Moments, kKinetics.size()> logarithms;
  for (const Measurement& sample : bootstrap_sums(usable)) {
    const auto resampled = kinetics_of(sample, dimensions);
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (resampled[k] > 0) logarithms[k].add(portable_log(resampled[k]));
    }
  }
  for (std::size_t k = 0; k < values.size(); ++k) {
    found.set(kKinetics[k], values[k], values[k] * logarithms[k].result().dispersion);
  }

  const std::vector<double> energies = free_energies(total.sizes);
  // The product is 1 for a smooth peak. It is less if one size dominates, and more for two peaks.
  const double smoothness = found[kZeldovich].value * peak_width(energies);
  // The limits are where the formula was found to leave a factor of 1.5 of measured rates.
  constexpr std::size_t kSmallestPeak = 5;
  constexpr double kStrongBond = 3.2;
  const double least = bond_energy(model) > kStrongBond ? 0.6 : 0.4;
  if (!(smoothness > least && smoothness < 1.3) || peak_size(energies) < kSmallestPeak) {
    found.withhold({kZeldovich, kBeckerDoringRate},
                   {"the top of the curve is not the single smooth peak that the formula assumes. "
                    "Measure the rate with another method.",
                    {"--method fastest"}});
  }
  const auto withhold_rates = [&](Advice reason) {
    found.withhold({kAttachmentRate, kBeckerDoringRate}, std::move(reason));
  };
  constexpr double kDensestGas = 0.05;
  if (subcritical_share(energies) > kDensestGas) {
    withhold_rates(
        {"other clusters cover so much that a critical one grows by merging, and its size does not "
         "diffuse. Measure the rate with another method.",
         {"--method fastest"}});
  } else if (total.attachment.trials == 0) {
    withhold_rates(
        {"no trial followed a critical cluster apart from supercritical ones.", {more_replicas}});
  } else if (2 * total.attachment.unfinished >= total.attachment.trials) {
    // Trials that were cut off show only the fast fluctuations, and would overstate the rate.
    withhold_rates(
        {"the critical clusters change too slowly to be followed. Measure the rate with "
         "another method.",
         {"--method fastest"}});
  }
}

}  // namespace pottsnuc::free_energy
