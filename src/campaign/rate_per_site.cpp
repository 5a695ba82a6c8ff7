#include "campaign/rate_per_site.hpp"

#include <algorithm>
#include <cmath>

namespace pottsnuc {

void add_rate_per_site(const RunSettings& settings, Estimate& found) {
  const Measured wait = found[kWait];
  if (std::isnan(wait.value)) {
    const auto note =
        std::ranges::find_if(found.notes, [](const Note& each) { return each.is_about(kWait); });
    if (note != found.notes.end() && !found.withholds(kRate))
      note->quantities.push_back(kRate.name);
    return;
  }
  if (!settings.has_metastable_phase()) {
    return found.withhold({kRate}, {"no phase is metastable here, so nothing nucleates."});
  }
  const double rate = 1 / wait.value / static_cast<double>(settings.geometry().free_count());
  found.set(kRate, rate, rate * wait.error / wait.value);
}

}  // namespace pottsnuc
