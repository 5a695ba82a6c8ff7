#include "methods/ffs/problem.hpp"

#include <cmath>
#include <sstream>

#include "policy/sweep_work.hpp"

namespace pottsnuc::ffs {
namespace {

std::int64_t life_of_a_spin(const Parameters& model, Start start) {
  constexpr std::int64_t kLivesOfAPatch = 4;  // order comes and goes in patches of several sites
  const std::int64_t proposals = model.rule == Rule::heat_bath ? 1 : model.q - 1;
  return start == Start::ordered ? proposals : kLivesOfAPatch * proposals;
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
      start(settings.start),
      decayed(site_count(model) - settings.nucleated_count()),
      background(start == Start::ordered ? lone_spins(model) : 0),
      spin_life(life_of_a_spin(model, start)),
      order_parameter(choose_order_parameter(*this)) {
  if (start == Start::ordered && model.field > 0) droplet_state = kFieldState;
}

double Problem::sweep_cost(Level level) const {
  const auto sites = static_cast<double>(site_count(model));
  if (start == Start::disordered) return 100 + 2 * sites;
  // The work is at the edge of the droplet and around the background spins. Quiet sweeps are next
  // to free, but on very large lattices, which are scanned.
  return sites * (model.size < 512 ? 1e-4 : 0.1) +
         80 * (background + std::sqrt(static_cast<double>(level)));
}

double Problem::load_cost() const {
  return 500 + (start == Start::ordered ? 0.1 : 1) * static_cast<double>(site_count(model));
}

SamplingError Problem::error(const std::string& what) const {
  std::ostringstream message;
  message << "forward flux at q = " << model.q << ", L = " << model.size << ", h = " << model.field;
  if (start == Start::disordered) message << ", T/Tc = " << model.temperature;
  message << ": " << what;
  return SamplingError{message.str()};
}

}  // namespace pottsnuc::ffs
