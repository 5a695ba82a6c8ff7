#include "pottsnuc/sampling/simulate.hpp"

#include <sstream>
#include <stdexcept>

#include "methods/direct/direct_sampler.hpp"

namespace pottsnuc {
namespace {

template <class T>
void require_between(std::string_view name, T value, T low, T high) {
  if (low <= value && value <= high) return;
  std::ostringstream message;
  message << name << " is " << value << "; give a value from " << low << " to " << high;
  throw std::invalid_argument(message.str());
}

}  // namespace

SimulationResult simulate(const Parameters& parameters, const SimulationOptions& options) {
  require_between("q", parameters.q, 2, kMaxStates);
  require_between("size", parameters.size, kMinSize, kMaxSize);
  require_between("temperature", parameters.temperature, kMinTemperature, kMaxTemperature);
  require_between("field", parameters.field, -kMaxField, kMaxField);
  require_between("threshold", options.threshold, 0.0, 1.0);
  if (options.max_sweeps < 0 || (parameters.field == 0 && options.max_sweeps == 0)) {
    throw std::invalid_argument("max_sweeps is " + std::to_string(options.max_sweeps) +
                                "; give a positive limit, or 0 for none if the field is not 0");
  }

  RunSettings settings;
  settings.model = parameters;
  settings.threshold = options.threshold;
  settings.max_sweeps = options.max_sweeps;
  const Summary summary =
      run_to_end(*make_direct_sampler(settings),
                 {.key = run_key(Seed{options.seed}, parameters, options.replica)})
          .summary;
  return {.time = summary.time, .censored = summary.censored, .winner = summary.winner};
}

}  // namespace pottsnuc
