#include "sampling/sweep_work.hpp"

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
  return std::min(plain, sites * (model.size < 512 ? 1e-4 : 0.1) + 80 * lone_spins(model));
}

}  // namespace pottsnuc
