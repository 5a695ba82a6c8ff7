#include "pottsnuc/sampling/simulate.hpp"

#include <algorithm>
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
  const Parameters& model = point.settings.model;
  const auto is_odd = [](int side) { return side % 2 == 1; };
  const Sides sides = sides_of(model);
  if (model.size < kMinSize || model != with_sides(model, sides) || site_count(model) > kMaxSites ||
      (lattice_type(model).alternates() && std::ranges::any_of(sides, is_odd))) {
    throw std::invalid_argument("size is " + std::to_string(model.size) + ", and the sides " +
                                sides_text(sides) +
                                "; size must be the shortest side and at least 3, a honeycomb "
                                "needs even sides, and there may be at most 2^30 sites");
  }
  if (!has_known_transition(model)) {
    throw std::invalid_argument(
        "Tc is not known for this q and geometry; use the program's coupling");
  }
  if (field_varies(model) != (model.period > 0)) {
    throw std::invalid_argument("a waveform other than constant, and no other, needs a period");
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
