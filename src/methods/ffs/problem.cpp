#include "methods/ffs/problem.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "model/portable_math.hpp"
#include "model/rules.hpp"

namespace pottsnuc::ffs {
namespace {

std::int64_t fluctuation_time_of(const Parameters& model, Start start) {
  // The other rules propose one of q - 1 states, so an isolated spin needs that many sweeps to flip
  // back. From disorder, the fluctuations are ordered patches of several sites, which last longer.
  constexpr std::int64_t kSpinTimesOfAPatch = 4;
  const std::int64_t spin_time = model.rule == Rule::heat_bath ? 1 : model.q - 1;
  return start == Start::ordered ? spin_time : kSpinTimesOfAPatch * spin_time;
}

RunSettings without_reference_kernel(RunSettings settings) {
  if (settings.kernel == KernelKind::reference) settings.kernel = KernelKind::fast;
  return settings;
}

/// Such sites attract clusters that cannot grow, and which would take most of the trials.
bool pins_unfavoured_state(const RunSettings& settings) {
  const auto is_unfavoured = [](State state) { return state > kFieldState && state != kVacancy; };
  return settings.model.field > 0 &&
         std::ranges::any_of(settings.geometry().lattice_without_seed(), is_unfavoured);
}

OrderParameter choose_order_parameter(const RunSettings& settings, const WorkModel& work) {
  const OrderParameter wanted = settings.options.get<FfsSettings>().order_parameter;
  if (wanted != OrderParameter::automatic) return wanted;
  // The number of flipped spins is blurred by isolated spins, and by droplets of states that the
  // field does not favour. But a tiny lattice can decay without any single droplet taking it over.
  constexpr Level kTinyLattice = 16;
  if (settings.decayed_count() <= kTinyLattice) return OrderParameter::spins;
  // A filled pore or a wetted wall would hide all smaller droplets.
  const Geometry geometry = settings.geometry();
  if (geometry.fixed_sites().empty() || pins_unfavoured_state(settings)) {
    return OrderParameter::droplet;
  }
  constexpr double kHarmlessSpins = 12;
  const double odds =
      portable_exp(2 * bond_energy(settings.model) - std::abs(settings.model.field));
  const double blur =
      work.isolated_spins() + static_cast<double>(geometry.exposed_count()) / (1 + odds);
  return blur <= kHarmlessSpins ? OrderParameter::spins : OrderParameter::droplet;
}

}  // namespace

Problem::Problem(const RunSettings& settings)
    : model(settings.model),
      overrides(settings.options.get<FfsSettings>()),
      start(settings.start),
      work(settings),
      design_work(without_reference_kernel(settings)),
      free_sites(settings.geometry().free_count()),
      decayed(settings.decayed_count()),
      fluctuation_time(fluctuation_time_of(model, start)),
      order_parameter(choose_order_parameter(settings, work)) {}

SamplingError Problem::error(const std::string& what) const {
  std::ostringstream message;
  message << "forward flux at q = " << model.q << ", L = " << size_text(model)
          << ", h = " << model.field;
  if (start == Start::disordered) message << ", T/Tc = " << model.temperature;
  message << ": " << what;
  return SamplingError{message.str()};
}

}  // namespace pottsnuc::ffs
