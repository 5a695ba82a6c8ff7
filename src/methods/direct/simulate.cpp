#include "pottsnuc/sampling/simulate.hpp"

#include <stdexcept>

#include "methods/direct/direct_sampler.hpp"
#include "points/setting.hpp"

namespace pottsnuc {
namespace {

/// Applies the range checks of the table of settings.
void check_ranges(Point point) {
  // Unlike a campaign, this function accepts a threshold of 1.
  if (point.settings.threshold == 1) point.settings.threshold = 0;
  static const std::vector<Setting> settings = common_settings();
  for (const Setting& setting : settings) {
    if (setting.column.empty()) continue;
    if (const Value value = setting.access.get(point); !setting.accepts(value)) {
      throw std::invalid_argument(std::string(setting.column) + " is " + value_text(value) +
                                  ", and must be " + describe(setting.domain));
    }
  }
}

}  // namespace

SimulationResult simulate(const Parameters& parameters, const SimulationOptions& options) {
  if (options.max_sweeps < 0 || (parameters.field == 0 && options.max_sweeps == 0)) {
    throw std::invalid_argument("max_sweeps is " + std::to_string(options.max_sweeps) +
                                "; give a positive limit, or 0 for none if the field is not 0");
  }

  RunSettings settings;
  settings.model = parameters;
  settings.threshold = options.threshold;
  settings.options.set(&DirectSettings::max_sweeps, options.max_sweeps);
  check_ranges({settings});
  const Summary summary =
      run_to_end(*make_direct_sampler(settings),
                 {.key = run_key(Seed{options.seed}, parameters, options.replica)})
          .summary;
  return {.time = summary.time, .censored = summary.censored, .winner = summary.winner};
}

}  // namespace pottsnuc
