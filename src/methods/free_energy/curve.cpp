#include "methods/free_energy/curve.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/portable_math.hpp"

namespace pottsnuc::free_energy {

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
  std::size_t length = replicas.empty() ? 0 : replicas.front().sizes.size();
  for (const Measurement& replica : replicas) length = std::min(length, replica.sizes.size());
  std::vector<SizeTally> total(length);
  for (const Measurement& replica : replicas) {
    for (std::size_t n = 0; n < length; ++n) {
      total[n].time += replica.sizes[n].time;
      total[n].growth += replica.sizes[n].growth;
      total[n].shrinkage += replica.sizes[n].shrinkage;
    }
  }

  Curve curve{free_energies(total), {}};
  curve.errors.assign(curve.energies.size(), 0);
  for (const Measurement& replica : replicas) {
    const std::vector<SizeTally>& own = replica.sizes;
    double influence = 0;  // How much this replica raises ΔG(n), to first order.
    for (std::size_t n = 1; n < curve.errors.size(); ++n) {
      influence += own[n].shrinkage / total[n].shrinkage - own[n].time / total[n].time;
      influence -= own[n - 1].growth / total[n - 1].growth - own[n - 1].time / total[n - 1].time;
      curve.errors[n] += influence * influence;
    }
  }
  const auto count = static_cast<double>(replicas.size());
  for (double& error : curve.errors) {
    error = count > 1 ? std::sqrt(error * count / (count - 1))
                      : std::numeric_limits<double>::quiet_NaN();
  }
  return curve;
}

std::size_t peak_size(std::span<const double> energies) {
  if (energies.size() < 2) return 0;
  return std::max_element(energies.begin() + 1, energies.end()) - energies.begin();
}

bool passes_peak(std::span<const double> energies, double drop) {
  const std::size_t peak = peak_size(energies);
  const auto row = static_cast<std::size_t>(std::ceil(std::sqrt(energies.size())));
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

}  // namespace pottsnuc::free_energy
