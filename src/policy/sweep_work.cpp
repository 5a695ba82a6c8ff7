#include "policy/sweep_work.hpp"

#include <algorithm>
#include <cmath>

#include "model/portable_math.hpp"

namespace pottsnuc {

// The first term of the low-temperature series: lone spins, which break four bonds.
double lone_spins(const Parameters& model) {
  const double bonds = 4 * portable_log(1 + std::sqrt(model.q)) / model.temperature;
  const int favoured = model.field < 0 ? model.q - 1 : 1;
  const double odds = favoured * portable_exp(std::abs(model.field) - bonds) +
                      (model.q - 1 - favoured) * portable_exp(-bonds);
  return static_cast<double>(site_count(model)) * (1 - 1 / (1 + odds));
}

double waiting_sweep_work(const RunSettings& settings) {
  const Parameters& model = settings.model;
  const auto sites = static_cast<double>(site_count(model));
  if (settings.kernel == KernelKind::dense) return 100 + 2 * sites;
  const double plain = 20 * sites;
  if (settings.kernel == KernelKind::reference || settings.start == Start::disordered) return plain;
  // The warmer the lattice, the more of its lone spins go on to grow a little.
  const double per_spin = model.order == Order::random ? 240 : 85 * model.temperature;
  return std::min(plain, 1e-4 * sites + per_spin * lone_spins(model));
}

}  // namespace pottsnuc
