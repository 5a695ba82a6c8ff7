#include "methods/ffs/problem.hpp"

#include <sstream>

namespace pottsnuc::ffs {
namespace {

std::int64_t fluctuation_time_of(const Parameters& model, Start start) {
  // The other rules propose one of q - 1 states, so an isolated spin needs that many sweeps to flip
  // back. From disorder, the fluctuations are ordered patches of several sites, which last longer.
  constexpr std::int64_t kSpinTimesOfAPatch = 4;
  const std::int64_t spin_time = model.rule == Rule::heat_bath ? 1 : model.q - 1;
  return start == Start::ordered ? spin_time : kSpinTimesOfAPatch * spin_time;
}

OrderParameter choose_order_parameter(OrderParameter wanted, Level decayed) {
  if (wanted != OrderParameter::automatic) return wanted;
  // The number of flipped spins is blurred by isolated spins, and by droplets of states that the
  // field does not favour. But a tiny lattice can decay without any single droplet taking it over.
  constexpr Level kTinyLattice = 16;
  return decayed <= kTinyLattice ? OrderParameter::spins : OrderParameter::droplet;
}

}  // namespace

Problem::Problem(const RunSettings& settings)
    : model(settings.model),
      overrides(settings.options.get<FfsSettings>()),
      start(settings.start),
      work(settings),
      free_sites(settings.geometry().free_count()),
      decayed(settings.decayed_count()),
      fluctuation_time(fluctuation_time_of(model, start)),
      order_parameter(choose_order_parameter(overrides.order_parameter, decayed)) {}

SamplingError Problem::error(const std::string& what) const {
  std::ostringstream message;
  message << "forward flux at q = " << model.q << ", L = " << model.size << ", h = " << model.field;
  if (start == Start::disordered) message << ", T/Tc = " << model.temperature;
  message << ": " << what;
  return SamplingError{message.str()};
}

}  // namespace pottsnuc::ffs
