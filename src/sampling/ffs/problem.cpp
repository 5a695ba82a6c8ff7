#include "sampling/ffs/problem.hpp"

#include <cmath>
#include <sstream>

namespace pottsnuc::ffs {
namespace {

/// The first term of the low-temperature series: lone spins, which break four bonds.
double lone_spins(const Parameters& model) {
  const double bonds = 4 * std::log(1 + std::sqrt(model.q)) / model.temperature;
  const int favoured = model.field < 0 ? model.q - 1 : 1;
  const double odds = favoured * std::exp(std::abs(model.field) - bonds) +
                      (model.q - 1 - favoured) * std::exp(-bonds);
  return static_cast<double>(site_count(model)) * (1 - 1 / (1 + odds));
}

OrderParameter choose_order_parameter(const Problem& problem) {
  if (problem.asked.order_parameter != OrderParameter::automatic) {
    return problem.asked.order_parameter;
  }
  // Background spins mislead the count, and so do droplets of states that the field does not
  // favour. A tiny lattice, though, can decay with no single droplet taking it over.
  constexpr Level kTiny = 16;
  return problem.decayed <= kTiny ? OrderParameter::spins : OrderParameter::droplet;
}

}  // namespace

Problem::Problem(const RunSettings& settings)
    : model(settings.model),
      asked(settings.ffs),
      decayed(site_count(model) - settings.nucleated_count()),
      background(lone_spins(model)),
      spin_life(model.rule == Rule::heat_bath ? 1 : model.q - 1),
      order_parameter(choose_order_parameter(*this)) {}

double Problem::sweep_cost(Level level) const {
  // The work is at the edge of the droplet and around the background spins. Quiet sweeps are next
  // to free, but on very large lattices, which are scanned.
  const auto sites = static_cast<double>(site_count(model));
  return sites * (model.size < 512 ? 1e-4 : 0.1) +
         80 * (background + std::sqrt(static_cast<double>(level)));
}

double Problem::load_cost() const { return 500 + 0.1 * static_cast<double>(site_count(model)); }

SamplingError Problem::error(const std::string& what) const {
  std::ostringstream message;
  message << "forward flux at q = " << model.q << ", L = " << model.size << ", h = " << model.field
          << ": " << what;
  return SamplingError{message.str()};
}

}  // namespace pottsnuc::ffs
