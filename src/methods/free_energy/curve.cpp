#include "methods/free_energy/curve.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/generators.hpp"
#include "model/portable_math.hpp"

namespace pottsnuc::free_energy {
namespace {

void add(const Measurement& replica, Measurement& total) {
  if (total.sizes.empty() || total.sizes.size() > replica.sizes.size()) {
    total.sizes.resize(replica.sizes.size());
  }
  for (std::size_t n = 0; n < total.sizes.size(); ++n) {
    total.sizes[n].time += replica.sizes[n].time;
    total.sizes[n].growth += replica.sizes[n].growth;
    total.sizes[n].shrinkage += replica.sizes[n].shrinkage;
  }
  total.merged += replica.merged;
  total.attachment.trials += replica.attachment.trials;
  total.attachment.sweeps += replica.attachment.sweeps;
  total.attachment.squared_change += replica.attachment.squared_change;
  total.attachment.unfinished += replica.attachment.unfinished;
  total.attachment.spanning += replica.attachment.spanning;
}

/// The 97.5% quantile of Student's t, to within 3%.
double student_quantile(double degrees) {
  if (degrees < 2) return 12.7;
  return 1.96 + 2.37 / degrees + 4.3 / (degrees * degrees);
}

}  // namespace

Measurement sum_of(std::span<const Measurement> replicas) {
  Measurement total;
  for (const Measurement& replica : replicas) add(replica, total);
  return total;
}

std::vector<Measurement> bootstrap_sums(std::span<const Measurement> replicas) {
  constexpr std::size_t kSamples = 200;
  constexpr std::size_t kMostGroups = 32;  // so that the cost does not grow with the replicas
  if (replicas.size() < 2) return {};
  std::vector<Measurement> groups(std::min(replicas.size(), kMostGroups));
  for (std::size_t k = 0; k < replicas.size(); ++k) add(replicas[k], groups[k % groups.size()]);
  std::vector<Measurement> samples(kSamples);
  SplitMix random(0);
  for (Measurement& sample : samples) {
    // One draw fewer than there are groups makes the variance of a mean unbiased.
    for (std::size_t draw = 1; draw < groups.size(); ++draw) {
      add(groups[uniform_below(random(), std::ssize(groups))], sample);
    }
  }
  return samples;
}

std::vector<double> free_energies(std::span<const SizeTally> sizes) {
  std::vector<double> energies{0};
  for (std::size_t n = 1; n < sizes.size(); ++n) {
    const SizeTally& below = sizes[n - 1];
    if (!(below.growth > 0 && sizes[n].shrinkage > 0)) break;
    energies.push_back(energies.back() + portable_log(sizes[n].shrinkage / sizes[n].time) -
                       portable_log(below.growth / below.time));
  }
  return energies;
}

Curve pooled_curve(std::span<const Measurement> replicas) {
  const std::vector<SizeTally> total = sum_of(replicas).sizes;
  Curve curve{free_energies(total), {}};
  const std::size_t length = curve.energies.size();
  const std::size_t peak = peak_size(curve.energies);
  std::vector<double> squares(length);
  std::vector<double> squares_from_peak(length);
  std::vector<double> influence(length);  // How much one replica raises ΔG(n), to first order.
  for (const Measurement& replica : replicas) {
    const std::vector<SizeTally>& own = replica.sizes;
    for (std::size_t n = 1; n < length; ++n) {
      influence[n] =
          influence[n - 1] + (own[n].shrinkage / total[n].shrinkage - own[n].time / total[n].time) -
          (own[n - 1].growth / total[n - 1].growth - own[n - 1].time / total[n - 1].time);
    }
    for (std::size_t n = 1; n < length; ++n) {
      squares[n] += influence[n] * influence[n];
      squares_from_peak[n] += (influence[n] - influence[peak]) * (influence[n] - influence[peak]);
    }
  }

  const auto count = static_cast<double>(replicas.size());
  const double scale = count > 1 ? count / (count - 1) : std::numeric_limits<double>::quiet_NaN();
  double distance = 1;
  for (std::size_t n = 0; n < length; ++n) {
    curve.errors.push_back(std::sqrt(scale * squares[n]));
    if (curve.energies[peak] - curve.energies[n] <
        student_quantile(count - 1) * std::sqrt(scale * squares_from_peak[n])) {
      distance = std::max(distance, std::abs(static_cast<double>(n) - static_cast<double>(peak)));
    }
  }
  curve.peak_size_error = count > 1 ? distance / 2 : scale;
  return curve;
}

std::size_t peak_size(std::span<const double> energies) {
  if (energies.size() < 2) return 0;
  return std::max_element(energies.begin() + 1, energies.end()) - energies.begin();
}

double peak_width(std::span<const double> energies) {
  const double peak = energies[peak_size(energies)];
  double width = 0;
  for (const double energy : energies.subspan(1)) width += portable_exp(energy - peak);
  return width;
}

double edge_power(double sites, int dimensions) {
  return dimensions == 2 ? std::sqrt(sites) : portable_exp(portable_log(sites) * 2 / 3);
}

bool passes_peak(std::span<const double> energies, double drop, int dimensions) {
  const std::size_t peak = peak_size(energies);
  const auto row = static_cast<std::size_t>(
      std::ceil(edge_power(static_cast<double>(energies.size()), dimensions)));
  if (peak == 0 || peak + row >= energies.size()) return false;
  return std::ranges::max(energies.last(row)) <= energies[peak] - drop;
}

double supercritical_share(std::span<const double> energies) {
  double share = 0;
  for (std::size_t n = peak_size(energies); n < energies.size(); ++n) {
    share += static_cast<double>(n) * portable_exp(-energies[n]);
  }
  return share;
}

double crowding(std::span<const double> energies, const Geometry& geometry) {
  const std::int64_t exposed = geometry.exposed_count();
  // A defect has room for at least one critical cluster.
  const std::int64_t room =
      std::max<std::int64_t>(exposed, static_cast<std::int64_t>(peak_size(energies)));
  const double gain =
      exposed == 0 ? 1 : static_cast<double>(geometry.free_count()) / static_cast<double>(room);
  return gain * supercritical_share(energies);
}

}  // namespace pottsnuc::free_energy
