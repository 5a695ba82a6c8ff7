#include "sampling/work_model.hpp"

#include <algorithm>
#include <cmath>

#include "kernel/multispin/tables.hpp"
#include "model/portable_math.hpp"
#include "model/rules.hpp"

namespace pottsnuc {
namespace {

double sites_of(const RunSettings& settings) {
  return static_cast<double>(site_count(settings.model));
}

/// The first term of the low-temperature series, in which a flipped spin breaks all its bonds.
double expected_isolated_spins(const Parameters& model) {
  const double bonds = lattice_type(model).neighbours() * bond_energy(model);
  const int favoured = model.field < 0 ? model.q - 1 : 1;
  const double odds = favoured * portable_exp(std::abs(model.field) - bonds) +
                      (model.q - 1 - favoured) * portable_exp(-bonds);
  return static_cast<double>(site_count(model)) * (1 / (1 + 1 / odds));
}

double every_site_in_vectors(const RunSettings& settings) { return 100 + 2 * sites_of(settings); }

/// What the fast kernel spends on the isolated spins of a plain lattice, and on finding them.
double plain_sweep_of(const RunSettings& settings, double isolated_spins) {
  // The higher the temperature, the more of the isolated spins grow a little before they vanish.
  const Parameters& model = settings.model;
  const double per_spin = model.order == Order::random ? 240 : 85 * model.temperature;
  const double finding = std::min(1e-4 * sites_of(settings), 100 * isolated_spins);
  // Idle sweeps take no time. This keeps a few seconds of work within the range of sweep numbers.
  constexpr double kCheapestSweep = 1e-6;
  return kCheapestSweep + finding + per_spin * isolated_spins;
}

/// What other boundaries and impurities add to a sweep of the ordered state. This fits times at
/// L = 8 to 128 and 0.15 to 0.7 Tc, with edges, walls and vacancies, to about a factor of 4.
double layout_cost_of(const RunSettings& settings) {
  if (settings.layout.is_plain()) return 0;
  // The kernels cannot skip exposed sites. Periodic edges cost too little to count.
  const auto exposed = static_cast<double>(settings.geometry().exposed_count());
  if (exposed == 0) return 0;
  if (settings.model.order == Order::random) return 80 + 10 * exposed;
  return std::min(15 + 3 * exposed, every_site_in_vectors(settings));
}

bool uses_general_kernel(const RunSettings& settings) {
  return settings.kernel == KernelKind::general ||
         (settings.kernel == KernelKind::fast &&
          (!is_regular_square(settings.model) || field_varies(settings.model)));
}

/// That kernel tests every site, and carries out about two updates for each isolated spin.
double general_sweep_of(const RunSettings& settings, double isolated_spins) {
  const bool random = settings.model.order == Order::random;
  const double per_spin = settings.model.q > 2 ? 150 : random ? 70 : 0;
  const auto [layers, rows, columns] = extent_of(settings.model);
  const double testing = random ? 1.6 * sites_of(settings) : (12 + 0.25 * columns) * layers * rows;
  return 50 + testing + per_spin * isolated_spins;
}

double metastable_sweep_of(const RunSettings& settings, double isolated_spins) {
  if (settings.kernel == KernelKind::dense) return every_site_in_vectors(settings);
  if (uses_general_kernel(settings)) return general_sweep_of(settings, isolated_spins);
  const double every_site = 20 * sites_of(settings);
  if (settings.kernel == KernelKind::reference || settings.start == Start::disordered) {
    return every_site;
  }
  return std::min(every_site, plain_sweep_of(settings, isolated_spins));
}

}  // namespace

WorkModel::WorkModel(const RunSettings& settings)
    : from_disorder_(settings.start == Start::disordered),
      isolated_spins_(from_disorder_ ? 0 : expected_isolated_spins(settings.model)),
      load_(500 + (from_disorder_ ? 1 : 0.1) * sites_of(settings)),
      metastable_sweep_(metastable_sweep_of(settings, isolated_spins_)),
      per_droplet_width_(settings.model.q == 2 ? 110 : 190),
      is_solid_(lattice_type(settings.model).dimensions == 3),
      sites_(site_count(settings.model)),
      // The other rules propose the right one of q - 1 states only that rarely.
      growth_sweeps_(3 * std::int64_t{settings.model.size} / 2 *
                     (settings.model.rule == Rule::heat_bath ? 1 : settings.model.q - 1)) {
  if (uses_general_kernel(settings)) {
    if (settings.model.q == 2 && settings.model.order == Order::sequential) per_droplet_width_ = 0;
  } else if (!from_disorder_) {
    metastable_sweep_ += layout_cost_of(settings);
  }
}

double WorkModel::edge_of(double sites) const {
  return is_solid_ && sites > 0 ? portable_exp(portable_log(sites) * 2 / 3) : std::sqrt(sites);
}

double WorkModel::sweep(std::int64_t droplet_size) const {
  // The kernel works at the edge of the droplet. From disorder, it updates every site anyway.
  const double edge = from_disorder_ ? 0 : edge_of(static_cast<double>(droplet_size));
  return metastable_sweep_ + per_droplet_width_ * edge;
}

void WorkModel::count_sweeps(WorkCounts& counts, std::int64_t sweeps, std::int64_t spins) const {
  constexpr double kShortLivedSpins = 2;  // so few vanish long before these sweeps end
  const double droplet = static_cast<double>(spins) - isolated_spins_ - kShortLivedSpins;
  counts.sweeps += static_cast<double>(sweeps);
  counts.droplet_widths += static_cast<double>(sweeps) * edge_of(std::max(droplet, 0.0));
}

double WorkModel::total(const WorkCounts& counts) const {
  return counts.loads * load_ + counts.sweeps * metastable_sweep_ +
         per_droplet_width_ * counts.droplet_widths + 20 * counts.searched_segments;
}

double WorkModel::direct_run(std::int64_t sweeps, bool decayed) const {
  // While droplets grow, they cover about a quarter of the lattice.
  WorkCounts counts{.loads = 1};
  const std::int64_t growing = decayed ? std::min(sweeps, growth_sweeps_) : 0;
  count_sweeps(counts, sweeps - growing, 0);
  count_sweeps(counts, growing, sites_ / 4);
  return total(counts);
}

EnsembleCosts::EnsembleCosts(const RunSettings& settings) {
  const Parameters& model = settings.model;
  const double planes = multispin::planes_for(model.q);
  double update = 45 + 13 * planes;
  if (model.q == 2) update = model.rule == Rule::metropolis ? 25 : 18;
  if (model.q == 3 && model.rule == Rule::heat_bath) update = 42;
  if (multispin::slots_for(model) > 4) update *= 1.5;
  sweep = 300 + update * static_cast<double>(settings.geometry().free_count());
  resampling = 8000 + (3 + 13 * planes) * sites_of(settings);
}

}  // namespace pottsnuc
