#include "sampling/committed_droplet.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <numbers>
#include <tuple>
#include <vector>

#include "model/ball.hpp"
#include "model/portable_math.hpp"
#include "model/rules.hpp"
#include "observe/clusters.hpp"
#include "sampling/decay.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc {
namespace {

/// A lattice with the same two phases. They and their droplets do not depend on the dynamics, so it
/// has the fastest.
RunSettings test_lattice(const RunSettings& settings, int side) {
  const Parameters& model = settings.model;
  return {.model = {.q = model.q,
                    .size = side,
                    .temperature = model.temperature,
                    .field = model.field,
                    .geometry = model.geometry},
          .kernel = settings.start == Start::disordered ? KernelKind::dense : KernelKind::fast,
          .start = settings.start};
}

StreamKey test_key(std::uint32_t purpose, int trial) {
  return derive_key({}, Purpose::growth, purpose, static_cast<std::uint64_t>(trial));
}

State stable_state(const Parameters& model) { return model.field > 0 ? kFieldState : 0; }

/// Calls `measure` once for each geometry, q, temperature, field and start.
template <auto measure>
auto cached(const RunSettings& settings) {
  static std::mutex mutex;
  static std::map<std::tuple<LatticeKind, int, double, double, Start>, decltype(measure(settings))>
      known;
  const std::scoped_lock lock(mutex);
  const Parameters& model = settings.model;
  const std::tuple key{model.geometry, model.q, model.temperature, model.field, settings.start};
  auto found = known.find(key);
  if (found == known.end()) found = known.emplace(key, measure(settings)).first;
  return found->second;
}

/// Decay::remaining() in the two phases, as a share of its total.
struct Phases {
  double metastable = 0;
  double stable = 0;
  double noise = 0;  ///< the standard deviation of `metastable`, times the root of the sites
  double drive = 0;  ///< the free energy in kT that a site gains by changing its phase
};

Phases measure_phases(const RunSettings& settings) {
  constexpr int kSide = 16;
  constexpr int kSamples = 15;
  constexpr std::int64_t kSweeps = 8;
  const RunSettings test = test_lattice(settings, kSide);
  Decay decay(test);
  const auto relaxed_share = [&] {
    decay.advance(kSweeps, {});
    return static_cast<double>(decay.remaining()) / static_cast<double>(decay.total());
  };
  const std::vector<State> stable(site_count(test.model), stable_state(test.model));
  Phases phases;
  std::vector<double> shares;
  for (int sample = 0; sample < kSamples; ++sample) {
    decay.start(test_key(1, sample));
    shares.push_back(relaxed_share());
    decay.load(test_key(2, sample), 0, stable);
    phases.stable += relaxed_share() / kSamples;
  }
  // Quartiles leave out the samples in which a droplet has begun to grow.
  constexpr double kQuartileRange = 1.35;  // of a normal distribution, in standard deviations
  std::ranges::sort(shares);
  phases.metastable = shares[kSamples / 2];
  phases.noise = std::sqrt(sites_in(test.model, kSide)) *
                 (shares[3 * kSamples / 4] - shares[kSamples / 4]) / kQuartileRange;

  // From disorder the phases are equal at Tc, and each like bond gains the rise of its energy.
  const Parameters& model = test.model;
  const double gain =
      settings.start == Start::ordered
          ? std::abs(model.field)
          : 2 * bond_energy(model) * (1 - model.temperature) + std::max(model.field, 0.0);
  constexpr double kLeastContrast = 0.1;
  phases.drive = gain * std::max(phases.metastable - phases.stable, kLeastContrast);
  return phases;
}

/// Discs or balls of the stable phase, planted in the metastable one. A droplet's *width* is the
/// side of a square or a cube with as many sites.
class DiscTrials {
 public:
  explicit DiscTrials(const RunSettings& settings) : settings_(settings) {}

  /// Whether a droplet of this width gains 30% in width before it loses as much. There is no answer
  /// if the work runs out.
  std::optional<bool> grows(double width) {
    constexpr double kMostSites = 40'000;
    constexpr double kMostWork = 3e8;
    const double planted = sites_in(settings_.model, width);
    if (planted > kMostSites) return std::nullopt;
    const RunSettings test = test_lattice(settings_, 8 * static_cast<int>(width / 4 + 2));
    if (!decay_ || decay_->geometry().size() != test.model.size) decay_.emplace(test);
    plant(planted, test.model);

    const WorkModel costs(test);
    const auto sites = static_cast<std::int64_t>(planted);
    const double limit = std::min(kMostWork, work_ + kMostWork / 8);
    ClusterFinder finder(decay_->geometry());
    while (true) {
      const std::int64_t sweeps = 1 + decay_->sweep() / 4;
      work_ += static_cast<double>(sweeps) * costs.sweep(sites);
      if (work_ > limit) return std::nullopt;
      decay_->advance(decay_->sweep() + sweeps, {});
      const auto size = static_cast<double>(planted_size(finder.find(decay_->droplet_sites())));
      const double gain = width_of(test.model, size) - width;
      if (std::abs(gain) > 0.3 * width + 0.25) return gain > 0;
    }
  }

 private:
  void plant(double sites, const Parameters& model) {
    const StreamKey key = test_key(3, trials_++);
    decay_->start(key);
    std::vector<State> lattice(decay_->lattice().begin(), decay_->lattice().end());
    plant_ball(model, sites, stable_state(model), lattice);
    decay_->load(key, 0, lattice);
    ball_.assign(lattice.size(), 0);
    plant_ball(model, sites, 1, ball_);
  }

  /// The largest cluster that overlaps the ball. On a warm lattice, others can be larger.
  [[nodiscard]] std::int64_t planted_size(const Clusters& clusters) const {
    const std::optional<State> state = decay_->droplet_state();
    std::int64_t largest = 0;
    for (std::size_t index = 0; index < clusters.segments.size(); ++index) {
      const Segment& segment = clusters.segments[index];
      const Cluster& cluster = clusters.list[clusters.cluster_of[index]];
      if (cluster.size <= largest || cluster.state != state.value_or(cluster.state)) continue;
      if (std::ranges::count(std::span(ball_).subspan(segment.start, segment.length), 1) > 0) {
        largest = cluster.size;
      }
    }
    return largest;
  }

  RunSettings settings_;
  std::optional<Decay> decay_;
  std::vector<State> ball_;  ///< 1 at the sites that were planted
  int trials_ = 0;
  double work_ = 0;
};

/// The width of a droplet that is as likely to grow as to shrink. The search is a
/// stochastic approximation, whose steps shorten each time that their direction changes.
std::optional<double> measure_critical_width(const RunSettings& settings) {
  constexpr int kReversals = 40;
  constexpr int kMostTrials = 128;
  const std::optional<double> widest = widest_critical_droplet(settings);
  double width = std::clamp(widest.value_or(16) / 2, 1.0, 16.0);
  DiscTrials trials(settings);
  std::optional<bool> last;
  for (int trial = 0, reversals = 0; trial < kMostTrials && reversals < kReversals; ++trial) {
    const std::optional<bool> grew = trials.grows(width);
    if (!grew) return widest;
    if (last && grew != last) ++reversals;
    last = grew;
    const double step = 1 + 0.6 / (reversals + 2);
    width = std::max(*grew ? width / step : width * step, 1.0);
  }
  return std::min(width, widest.value_or(width));
}

/// A droplet of width w has the free energy drive·(2 w w* − w²), or drive·(3/2 w² w* − w³) in three
/// dimensions, which is within kT of its peak over `length`. The factors of the side fit rates that
/// were measured across sizes. A ball needs more room, since a column can take its place.
CommittedDroplet droplet_beyond(const Parameters& model, double critical_width,
                                const Phases& phases) {
  const bool is_flat = lattice_type(model).dimensions == 2;
  const double length = 1 / std::sqrt(phases.drive * (is_flat ? 1 : 1.5 * critical_width));
  const double width = std::min(critical_width + 1.65 * length, 1e6);
  const double side = is_flat ? 1.4 * critical_width + std::max(3.2 * length + 0.5, 3.3)
                              : 1.7 * critical_width + std::max(12 * length - 3, 4.0);
  return {static_cast<std::int64_t>(std::ceil(sites_in(model, width))),
          static_cast<int>(std::ceil(std::min(relative_side(model) * side, 1e8)))};
}

/// The threshold, as a limit on Decay::remaining().
struct Threshold {
  explicit Threshold(const RunSettings& settings) {
    const Geometry geometry = settings.geometry();
    const bool from_disorder = settings.start == Start::disordered;
    const std::int64_t all = from_disorder ? bond_count(geometry) : geometry.free_count();
    total = static_cast<double>(all);
    count = static_cast<double>(
        from_disorder ? nucleated_unlike_bonds(settings.model.q, all, settings.threshold)
                      : settings.nucleated_count());
  }

  double total;
  double count;
};

Room room_for(const CommittedDroplet& droplet, const Phases& phases, const RunSettings& settings,
              double tolerance) {
  // Below the least side, the excess of the rate grows by a factor e for each fifteenth of it.
  const double allowance = portable_log(std::clamp(tolerance / 0.01, 1.0, 10.0)) / 15;
  if (settings.model.size < (1 - allowance) * droplet.least_side) return Room::small_lattice;
  const Threshold threshold(settings);
  const double gap = phases.metastable - threshold.count / threshold.total;
  const double noise = phases.noise / std::sqrt(site_count(settings.model));
  const double by_droplet = (phases.metastable - phases.stable) *
                            static_cast<double>(droplet.sites) /
                            static_cast<double>(site_count(settings.model));
  constexpr double kNeverByNoise = 7;  // standard deviations
  return gap > std::max(by_droplet, kNeverByNoise * noise) ? Room::enough : Room::early_threshold;
}

}  // namespace

std::optional<double> widest_critical_droplet(const RunSettings& settings) {
  if (settings.start == Start::disordered) return std::nullopt;
  // A square has the width 2·2K/h, and a cube twice that. The hexagons of the triangular lattice
  // have 3.5·2K/h, and those of the honeycomb 1.2·2K/h.
  const int neighbours = lattice_type(settings.model).neighbours();
  return std::max(neighbours - 2.0, 1.25) * bond_energy(settings.model) /
         std::abs(settings.model.field);
}

std::optional<CommittedDroplet> committed_droplet(const RunSettings& settings) {
  const std::optional<double> width = cached<measure_critical_width>(settings);
  if (!width) return std::nullopt;
  return droplet_beyond(settings.model, *width, cached<measure_phases>(settings));
}

double least_metastable_share(const Parameters& model) {
  const double bonds = lattice_type(model).neighbours() * bond_energy(model);
  const double odds = portable_exp(-bonds - std::abs(model.field));
  const double third_states = (model.q - 2) * (model.field > 0 ? odds : portable_exp(-bonds));
  return odds / (1 + odds + third_states);
}

bool has_late_threshold(const RunSettings& settings, double margin) {
  // The test lattices are too small to show a share under about 10⁻³.
  const double stable =
      std::max(cached<measure_phases>(settings).stable,
               settings.start == Start::ordered ? least_metastable_share(settings.model) : 0);
  const Threshold threshold(settings);
  return threshold.count + 1 < margin * stable * threshold.total;
}

Room room_for_droplet(const RunSettings& settings, double tolerance) {
  if (has_late_threshold(settings)) return Room::late_threshold;
  const Phases phases = cached<measure_phases>(settings);
  if (const std::optional<double> widest = widest_critical_droplet(settings);
      widest && room_for(droplet_beyond(settings.model, *widest, phases), phases, settings,
                         tolerance) == Room::enough) {
    return Room::enough;
  }
  const std::optional<CommittedDroplet> droplet = committed_droplet(settings);
  return droplet ? room_for(*droplet, phases, settings, tolerance) : Room::unknown;
}

}  // namespace pottsnuc
