#include "methods/free_energy/method_barrier.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include "methods/free_energy/free_energy_sampler.hpp"
#include "methods/free_energy/kinetics.hpp"
#include "methods/method.hpp"
#include "observe/clusters.hpp"

namespace pottsnuc::free_energy {
namespace {

/// Why there is no barrier to give.
struct Obstacle {
  Advice reason;
  bool awaits_runs = false;
};

/// The number of separate groups of vacancies and pinned sites. An open edge is one more.
std::int64_t count_defects(const RunSettings& settings, const Geometry& geometry) {
  SparseLattice sites;
  for (const std::uint32_t site : geometry.fixed_sites()) append_sites(sites, site, 1, 0);
  ClusterFinder finder(Geometry(settings.model, {geometry.boundary(), {}, {}}));
  return std::ssize(finder.find(sites).list) + (geometry.boundary() == Boundary::open ? 1 : 0);
}

/// The checks on one set of replicas.
class Evidence {
 public:
  Evidence(const RunSettings& settings, std::int64_t largest_cluster,
           const std::vector<Measurement>& replicas, std::int64_t finished)
      : settings_(settings),
        geometry_(settings.geometry()),
        automatic_(largest_cluster == 0),
        replicas_(replicas),
        finished_(finished),
        curve_(pooled_curve(replicas)),
        peak_(peak_size(curve_.energies)) {}

  [[nodiscard]] Barrier barrier() const {
    Barrier found{{.decays = std::ssize(replicas_)}, {}};
    const auto withhold = [&](Obstacle obstacle) {
      found.estimate.awaits_runs = obstacle.awaits_runs;
      found.estimate.withhold(
          {kMean, kCriticalSize, kZeldovich, kAttachmentRate, kBeckerDoringRate},
          std::move(obstacle.reason));
    };
    if (const auto obstacle = why_curve_is_invalid()) {
      withhold(*obstacle);
      return found;
    }
    found.curve = curve_;
    found.curve.energies.resize(std::min(curve_.energies.size(), last_droplet() + 1));
    found.curve.errors.resize(found.curve.energies.size());
    if (const auto obstacle = why_peak_is_not_the_top()) {
      const double error = std::fmax(curve_.errors[peak_], kUsualSpread / std::sqrt(count()));
      found.estimate.lower_bound = curve_.energies[peak_] - 2 * error;
      withhold(*obstacle);
      return found;
    }
    // A few replicas can agree by chance, and one scatters by about a tenth of kT.
    const double least = replicas_.size() < 5 ? 0.1 / std::sqrt(replicas_.size()) : 0;
    found.estimate.set(kMean, curve_.energies[peak_], std::max(curve_.errors[peak_], least));
    found.estimate.set(kCriticalSize, static_cast<double>(peak_), curve_.peak_size_error);
    add_kinetics(settings_.model, replicas_, more_replicas(), found.estimate);
    if (count_defects(settings_, geometry_) > 1) {
      found.estimate.withhold(
          {kBeckerDoringRate},
          {"the lattice has several defects, so whether a cluster grows depends on its place and "
           "not on its size alone. Measure the rate with another method.",
           {"--method fastest"}});
    }
    return found;
  }

  /// Whether some replicas lack a measure that today's sampler takes, and the point needs it.
  [[nodiscard]] bool needs_new_replicas() const {
    return share_of(replicas_, &Measurement::is_of_first_stream) > 0 &&
           ((automatic_ && pairs_matter()) || may_have_later_barrier());
  }

 private:
  [[nodiscard]] double count() const { return static_cast<double>(replicas_.size()); }
  [[nodiscard]] std::int64_t largest() const { return std::ssize(replicas_.front().sizes) - 1; }

  [[nodiscard]] std::string more_replicas() const {
    return fmt::format("--replicas {}", std::clamp(2 * finished_, kFewestRuns, kMaxRuns));
  }

  /// A reason that goes away if the largest cluster is not too far past the peak.
  [[nodiscard]] Obstacle unless_curve_is_too_long(const std::string& problem) const {
    if (automatic_ || !is_metastable(settings_.model)) {
      return {{problem + " Use a weaker field or a lower temperature."}};
    }
    return {{problem + " The largest cluster may be too far past the peak.",
             {"--largest-cluster auto"}}};
  }

  /// Whether supercritical clusters could attach to the tagged one, and shift the barrier by more
  /// than its error. Two stable states save about half a barrier by sharing an edge. The factor is
  /// a fit to runs at 0.5 Tc with q = 3 to 15. Few replicas meet such a pair, so their scatter
  /// usually does not show it.
  [[nodiscard]] bool pairs_matter() const {
    const auto allows_pairs = [&](const Measurement& replica) {
      return !automatic_ || replica.is_of_first_stream();
    };
    const double shift = 100 * (settings_.model.q - 2) * std::exp(-curve_.energies[peak_] / 2);
    return states_compete(settings_.model) && std::ranges::any_of(replicas_, allows_pairs) &&
           passes_peak(curve_.energies, 0, geometry_.type().dimensions) &&
           shift > std::fmax(curve_.errors[peak_], kUsualSpread / std::sqrt(count()));
  }

  [[nodiscard]] bool may_have_later_barrier() const {
    return !has_equivalent_sites(geometry_) && largest() < last_size_before_decay(settings_) &&
           share_of(replicas_, &Measurement::no_later_barrier) < 0.5;
  }

  [[nodiscard]] bool often_spans_lattice() const {
    const AttachmentTally trials = sum_of(replicas_).attachment;
    return 10 * trials.spanning > trials.trials;
  }

  /// The largest size at which the cluster is not yet affected by its periodic images.
  [[nodiscard]] std::size_t last_droplet() const {
    if (often_spans_lattice()) return peak_ / 2;
    return has_equivalent_sites(geometry_) ? largest_droplet(geometry_) : largest();
  }

  [[nodiscard]] std::optional<Obstacle> why_curve_is_invalid() const {
    if (settings_.clusters_mislead()) {
      return Obstacle{
          {"in three dimensions above about 0.6 Tc, thermal clusters are common and "
           "branched, so their free energy is not that of a droplet.",
           {"--method fastest"}}};
    }
    if (settings_.model.temperature >= 1 || replicas_.front().decayed ||
        supercritical_share(curve_.energies) > kNoBarrierShare) {
      return unless_curve_is_too_long("the lattice does not stay in the metastable state.");
    }
    if (share_of(replicas_, &Measurement::complete) < 1 || peak_ == 0) {
      return Obstacle{
          {"some replicas reached their limit on work before the cluster had grown and dissolved "
           "often enough. Use a higher temperature or a smaller largest cluster."}};
    }
    if (crowding(curve_.energies, geometry_) > kNoticeableShare) {
      return unless_curve_is_too_long(
          "supercritical clusters crowd the lattice or its defects, and shift ΔG(n).");
    }
    if (pairs_matter()) {
      return Obstacle{{"pairs of large clusters in two stable states were allowed, and they shift "
                       "ΔG(n). New replicas with the automatic largest cluster exclude them.",
                       {automatic_ ? more_replicas() : "--largest-cluster auto"}},
                      automatic_};
    }
    // Such replicas have a skewed distribution, so their error holds only once it is small.
    constexpr double kSmallError = 0.1;
    const double error = curve_.errors[peak_];
    if (error * std::sqrt(count()) > 5 * kUsualSpread && error > kSmallError) {
      return Obstacle{{"the replicas scatter so widely that rare configurations dominate.",
                       {fmt::format("--replicas {}",
                                    round_count(std::max(2.0, std::pow(error / kSmallError, 2)) *
                                                    static_cast<double>(finished_),
                                                kMaxRuns))}},
                      true};
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<Obstacle> why_peak_is_not_the_top() const {
    const std::int64_t room = largest_droplet(geometry_);
    const bool passed = passes_peak(curve_.energies, 0, geometry_.type().dimensions);
    if (settings_.model.field == 0) {
      return Obstacle{{"at zero field ΔG(n) rises without end, so the barrier has no top."}};
    }
    if (peak_ > last_droplet() || (!passed && largest() >= room)) {
      return Obstacle{
          use_larger_lattice("the critical cluster is too large for the lattice.", settings_)};
    }
    const std::string longer = fmt::format("--largest-cluster {}", std::min(2 * largest(), room));
    if (!passed) {
      return Obstacle{{"the curve ends before it has passed the top of the barrier.",
                       {automatic_ ? longer : "--largest-cluster auto"}}};
    }
    if (!may_have_later_barrier()) return std::nullopt;
    if (needs_new_replicas()) {
      return Obstacle{{"the stored replicas did not look for a higher barrier beyond the curve, "
                       "which walls and pores can cause. New replicas do.",
                       {more_replicas()}},
                      true};
    }
    const std::string problem = "ΔG(n) rises again beyond the end of the curve.";
    if (largest() >= room) return Obstacle{use_larger_lattice(problem, settings_)};
    return Obstacle{{problem, {automatic_ ? longer : "--largest-cluster auto"}}};
  }

  const RunSettings& settings_;
  Geometry geometry_;
  bool automatic_;
  const std::vector<Measurement>& replicas_;
  std::int64_t finished_;
  Curve curve_;
  std::size_t peak_;
};

}  // namespace

Barrier barrier_of(const RunSettings& settings, std::int64_t largest_cluster,
                   std::vector<Measurement> replicas) {
  const std::int64_t finished = std::ssize(replicas);
  if (finished == 0) return {};
  // The tallies of a lattice that decayed do not describe the metastable state. If most have
  // decayed there is no such state, and those are kept to show it.
  const bool mostly_decayed = share_of(replicas, &Measurement::decayed) >= 0.5;
  std::erase_if(replicas, [&](const Measurement& run) { return run.decayed != mostly_decayed; });

  std::vector<Measurement> earlier = replicas;
  std::erase_if(earlier, std::not_fn(&Measurement::is_of_first_stream));
  if (!earlier.empty() && earlier.size() < replicas.size() &&
      Evidence(settings, largest_cluster, earlier, finished).needs_new_replicas()) {
    std::erase_if(replicas, std::mem_fn(&Measurement::is_of_first_stream));
  }
  return Evidence(settings, largest_cluster, replicas, finished).barrier();
}

}  // namespace pottsnuc::free_energy
