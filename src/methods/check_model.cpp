#include "methods/check_model.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "methods/registry.hpp"
#include "points/refuse.hpp"

namespace pottsnuc {
namespace {

void check_sides(const Parameters& model, Boundary boundary) {
  const LatticeType& type = lattice_type(model);
  if (site_count(model) > kMaxSites) {
    refuse("size {} gives {} sites on the {} lattice, and the limit is {}; use at most size {}",
           size_text(model), site_count(model), type.name, kMaxSites,
           std::lround(width_of(model, kMaxSites)));
  }
  if (boundary == Boundary::open) return;
  if (model.size < kMinSize) {
    refuse("size {} has a side of {}, which needs boundary open; otherwise use sides from {} on",
           size_text(model), model.size, kMinSize);
  }
  if (boundary == Boundary::helical && !is_regular_square(model)) {
    refuse(
        "boundary helical needs a square lattice with equal sides, and this is a {} one of size "
        "{}; choose boundary periodic or open",
        type.name, size_text(model));
  }
  if (type.alternates() &&
      std::ranges::any_of(sides_of(model), [](int side) { return side % 2; })) {
    refuse(
        "a periodic {} lattice needs even sides, and size is {}; change it, or choose boundary "
        "open",
        type.name, size_text(model));
  }
}

void check_layout(const RunSettings& settings) {
  const Layout& layout = settings.layout;
  for (const Grid& grid : {layout.lattice, layout.pinned}) {
    if (grid.empty() || grid.sides() == sides_of(settings.model)) continue;
    refuse(
        "size is {0}, but the lattice or pinned file is {1}, and that sets the size; leave "
        "out size, or use a file of {2}",
        size_text(settings.model), sides_text(grid.sides(), " x "),
        sides_text(sides_of(settings.model), " x "));
  }
  if (layout.vacancies == 0) return;
  // The master draws a sample too, whenever it counts the free sites.
  constexpr std::int64_t kMostSites = 1 << 24;
  if (site_count(settings.model) > kMostSites) {
    refuse("vacancies allow at most {} sites, and size {} has {}; use a smaller lattice",
           kMostSites, size_text(settings.model), site_count(settings.model));
  }
  const Geometry whole(settings.model, {layout.boundary, layout.lattice, layout.pinned});
  if (whole.seed_count() > 0) {
    refuse(
        "vacancies would change the seed droplet of the lattice file in each replica; put the "
        "vacancies into the file, or leave out the droplet");
  }
  const auto sites = static_cast<double>(whole.free_count());
  if (std::round(layout.vacancies * sites) == 0) {
    refuse("vacancies {:g} rounds to none of the {} sites; raise it, or use a larger lattice",
           layout.vacancies, sites);
  }
  if (std::round(layout.vacancies * sites) == sites) {
    refuse("vacancies {:g} leaves none of the {} sites free; lower it", layout.vacancies, sites);
  }
}

void check_waveform(const Parameters& model) {
  if (!field_varies(model) && model.period > 0) {
    refuse(
        "period {} needs a field that varies, and waveform is constant; use waveform ramp, square "
        "or sine, and give any constant field its own scan",
        model.period);
  }
  if (field_varies(model) && model.period == 0) {
    refuse("waveform {} needs its {} in sweeps, like --period 200", name_of(model.waveform),
           field_is_periodic(model) ? "period" : "length");
  }
  if (field_is_periodic(model) && model.period == 1) {
    refuse("a {} wave with period 1 never changes; use a period of 2 or more, or waveform constant",
           name_of(model.waveform));
  }
}

void check_disordered_start(const RunSettings& settings) {
  if (!settings.layout.is_uniform()) {
    refuse(
        "start disordered draws every site at random, so it cannot use lattice or pinned, nor "
        "vacancies; leave those out, or leave out start");
  }
  if (!is_regular_square(settings.model) || field_varies(settings.model)) {
    refuse(
        "the threshold of start disordered is defined only on an L x L square lattice in a "
        "constant field; leave out start, and give a random lattice as a file if you need one");
  }
}

/// The names of the methods that have this ability, for a remedy.
std::string methods_with(bool Support::*ability) {
  std::vector<std::string_view> names;
  for (const Method* const method : methods()) {
    if (method->supports().*ability && method->name() != "auto") names.push_back(method->name());
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace

void check_model(const RunSettings& settings) {
  const Parameters& model = settings.model;
  if (!(kMinTemperature <= model.temperature && model.temperature <= kMaxTemperature)) {
    refuse("K = {:g} is T/Tc = {:g}, which is not between {:g} and {:g}; change the coupling",
           bond_energy(model) / 2, model.temperature, kMinTemperature, kMaxTemperature);
  }
  check_sides(model, settings.layout.boundary);
  check_waveform(model);
  if (settings.start == Start::disordered) check_disordered_start(settings);
  check_layout(settings);
}

void check_support(const Method& method, const RunSettings& settings) {
  const Support support = method.supports();
  if (field_varies(settings.model) && !support.varying_field) {
    refuse(
        "method {} measures a property of one constant field, and waveform is {}; leave out "
        "waveform and period, or use one of the methods {}",
        method.name(), name_of(settings.model.waveform), methods_with(&Support::varying_field));
  }
  if (settings.layout.vacancies > 0 && !support.drawn_vacancies) {
    refuse(
        "the replicas of method {} must share one lattice, so it cannot average over vacancies; "
        "give a lattice file that has them, or use one of the methods {}",
        method.name(), methods_with(&Support::drawn_vacancies));
  }
}

}  // namespace pottsnuc
