#include "campaign/rate_per_site.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "sampling/committed_droplet.hpp"

namespace pottsnuc {
namespace {

/// Why the lattice's steady decay rate is not a rate of nucleation, if it is not.
std::optional<Advice> why_no_rate(const RunSettings& settings, double relative_error) {
  if (!settings.has_metastable_phase()) {
    return Advice{"no phase is metastable here, so nothing nucleates."};
  }
  if (field_varies(settings.model)) return Advice{"the decay rate varies with the field."};
  // Edges and impurities make the rate a property of this one lattice, whatever its size.
  if (!settings.geometry().fixed_sites().empty() || settings.layout.boundary == Boundary::open) {
    return std::nullopt;
  }
  const std::vector<std::string> usual_threshold{"--threshold 0.5"};
  const bool is_usual = settings.threshold == RunSettings{}.threshold;
  const auto with_more_room = [&](std::string text, int side) {
    const bool can_resize = !settings.layout.has_grids();
    if (lattice_type(settings.model).alternates()) side += side % 2;
    Advice advice{std::move(text)};
    if (can_resize && side <= kMaxSize) advice.changes = {fmt::format("--size {}", side)};
    return advice;
  };
  switch (room_for_droplet(settings, relative_error / 2)) {
    case Room::enough:
      return std::nullopt;
    case Room::unknown:
      return Advice{
          "the critical droplet is too large to measure, so the lattice may be too small for it."};
    case Room::small_lattice: {
      const int side = committed_droplet(settings).value_or(CommittedDroplet{}).least_side;
      return with_more_room(
          fmt::format("the lattice is too small for the droplet, which needs a side of {}.", side),
          side);
    }
    case Room::early_threshold: {
      const char* const text = "the threshold is reached before a droplet is sure to grow.";
      if (settings.threshold <= RunSettings{}.threshold)
        return with_more_room(text, 3 * settings.model.size / 2);
      return Advice{text, usual_threshold};
    }
    case Room::late_threshold:
      return Advice{"the stable phase reaches this threshold only by a fluctuation of its own.",
                    is_usual ? std::vector<std::string>{} : usual_threshold};
  }
  return std::nullopt;
}

}  // namespace

void add_rate_per_site(const RunSettings& settings, Estimate& found) {
  const Measured wait = found[kWait];
  if (std::isnan(wait.value)) {
    const auto note =
        std::ranges::find_if(found.notes, [](const Note& each) { return each.is_about(kWait); });
    if (note == found.notes.end() || found.withholds(kRate)) return;
    return note->quantities.push_back(kRate.name);
  }
  const double relative_error = wait.error / wait.value;
  if (auto reason = why_no_rate(settings, std::isnan(relative_error) ? 0 : relative_error)) {
    return found.withhold({kRate}, std::move(*reason));
  }
  const double rate = 1 / wait.value / static_cast<double>(settings.geometry().free_count());
  found.set(kRate, rate, rate * relative_error);
}

}  // namespace pottsnuc
