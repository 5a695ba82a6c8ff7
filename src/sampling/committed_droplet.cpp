#include "sampling/committed_droplet.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <numbers>
#include <tuple>
#include <vector>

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
  return {.model = {model.q, side, model.temperature, model.field},
          .kernel = settings.start == Start::disordered ? KernelKind::dense : KernelKind::fast,
          .start = settings.start};
}

StreamKey test_key(std::uint32_t purpose, int trial) {
  return derive_key({}, Purpose::growth, purpose, static_cast<std::uint64_t>(trial));
}

State stable_state(const Parameters& model) { return model.field > 0 ? kFieldState : 0; }

/// Calls `measure` once for each q, temperature, field and start.
template <auto measure>
auto cached(const RunSettings& settings) {
  static std::mutex mutex;
  static std::map<std::tuple<int, double, double, Start>, decltype(measure(settings))> known;
  const std::scoped_lock lock(mutex);
  const Parameters& model = settings.model;
  const std::tuple key{model.q, model.temperature, model.field, settings.start};
  auto found = known.find(key);
  if (found == known.end()) found = known.emplace(key, measure(settings)).first;
  return found->second;
}

/// Decay::remaining() in the two phases, as a share of its total.
struct Phases {
  double metastable = 0;
  double stable = 0;
  double noise = 0;  ///< the standard deviation of `metastable`, times the lattice's side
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
  phases.noise = kSide * (shares[3 * kSamples / 4] - shares[kSamples / 4]) / kQuartileRange;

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

/// Discs of the stable phase, planted in the metastable one.
class DiscTrials {
 public:
  explicit DiscTrials(const RunSettings& settings) : settings_(settings) {}

  /// Whether a disc of width² sites gains 30% in width before it loses as much. There is no answer
  /// if the work runs out.
  std::optional<bool> grows(double width) {
    constexpr double kWidest = 200;
    constexpr double kMostWork = 3e8;
    if (width > kWidest) return std::nullopt;
    const RunSettings test = test_lattice(settings_, 8 * static_cast<int>(width / 4 + 2));
    if (!decay_ || decay_->geometry().size() != test.model.size) decay_.emplace(test);
    plant(width, test.model);

    const WorkModel costs(test);
    const auto sites = static_cast<std::int64_t>(width * width);
    const double limit = std::min(kMostWork, work_ + kMostWork / 8);
    ClusterFinder finder(decay_->geometry());
    while (true) {
      const std::int64_t sweeps = 1 + decay_->sweep() / 4;
      work_ += static_cast<double>(sweeps) * costs.sweep(sites);
      if (work_ > limit) return std::nullopt;
      decay_->advance(decay_->sweep() + sweeps, {});
      const auto size = static_cast<double>(
          finder.largest_size(decay_->droplet_sites(), decay_->droplet_state()));
      const double gain = std::sqrt(size) - width;
      if (std::abs(gain) > 0.3 * width + 0.25) return gain > 0;
    }
  }

 private:
  void plant(double width, const Parameters& model) {
    const StreamKey key = test_key(3, trials_++);
    decay_->start(key);
    std::vector<State> lattice(decay_->lattice().begin(), decay_->lattice().end());
    // Off the axes of symmetry, the sites enter a widening disc one at a time.
    const double middle = model.size / 2.0;
    for (std::int64_t site = 0; site < site_count(model); ++site) {
      const std::int64_t row = site / model.size;
      const double x = static_cast<double>(site % model.size) - middle + 0.37;
      const double y = static_cast<double>(row) - middle + 0.21;
      if (std::numbers::pi * (x * x + y * y) <= width * width) lattice[site] = stable_state(model);
    }
    decay_->load(key, 0, lattice);
  }

  RunSettings settings_;
  std::optional<Decay> decay_;
  int trials_ = 0;
  double work_ = 0;
};

/// The side of the critical square at zero temperature. Entropy only lowers the tension of a
/// droplet's edge, so no critical droplet in an ordered phase is wider.
std::optional<double> widest_critical_droplet(const RunSettings& settings) {
  if (settings.start == Start::disordered) return std::nullopt;
  return 2 * bond_energy(settings.model) / std::abs(settings.model.field);
}

/// The square root of the size of a disc that is as likely to grow as to shrink. The search is a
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

/// A droplet of width w has the free energy drive·(2 w w* − w²), which is within kT of its peak
/// over the length 1/√drive. The factors of the side fit rates that were measured across sizes.
CommittedDroplet droplet_beyond(double critical_width, const Phases& phases) {
  const double length = 1 / std::sqrt(phases.drive);
  const double width = std::min(critical_width + 1.65 * length, 1e8);
  const double side = 1.4 * critical_width + std::max(3.2 * length + 0.5, 3.3);
  return {static_cast<std::int64_t>(std::ceil(width * width)),
          static_cast<int>(std::ceil(std::min(side, 1e8)))};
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
  const double noise = phases.noise / settings.model.size;
  const double by_droplet = (phases.metastable - phases.stable) *
                            static_cast<double>(droplet.sites) /
                            static_cast<double>(site_count(settings.model));
  constexpr double kNeverByNoise = 7;  // standard deviations
  return gap > std::max(by_droplet, kNeverByNoise * noise) ? Room::enough : Room::early_threshold;
}

}  // namespace

std::optional<CommittedDroplet> committed_droplet(const RunSettings& settings) {
  const std::optional<double> width = cached<measure_critical_width>(settings);
  if (!width) return std::nullopt;
  return droplet_beyond(*width, cached<measure_phases>(settings));
}

bool has_late_threshold(const RunSettings& settings) {
  const Threshold threshold(settings);
  return threshold.count + 1 < cached<measure_phases>(settings).stable * threshold.total;
}

Room room_for_droplet(const RunSettings& settings, double tolerance) {
  if (has_late_threshold(settings)) return Room::late_threshold;
  const Phases phases = cached<measure_phases>(settings);
  if (const std::optional<double> widest = widest_critical_droplet(settings);
      widest &&
      room_for(droplet_beyond(*widest, phases), phases, settings, tolerance) == Room::enough) {
    return Room::enough;
  }
  const std::optional<CommittedDroplet> droplet = committed_droplet(settings);
  return droplet ? room_for(*droplet, phases, settings, tolerance) : Room::unknown;
}

}  // namespace pottsnuc
