// Method free-energy: each run is one independent estimate of ΔG(n), the free energy of a cluster.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "methods/free_energy/curve.hpp"
#include "methods/free_energy/free_energy_sampler.hpp"
#include "methods/free_energy/kinetics.hpp"
#include "methods/method.hpp"
#include "model/rules.hpp"
#include "points/refuse.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {

namespace free_energy {
namespace {

constexpr std::int64_t kMaxCluster = 1'000'000;
// Beyond these, products of Boltzmann factors leave the range of a double.
constexpr double kLowestTemperature = 0.05;
constexpr double kStrongestField = 100;

constexpr std::string_view kSizeColumn = "n";

struct FreeEnergySettings {
  static constexpr std::string_view kName = "free-energy";

  std::int64_t largest_cluster = 0;  ///< 0 leaves the choice to the sampler

  bool operator==(const FreeEnergySettings&) const = default;
  void serialize(auto& archive) { archive(largest_cluster); }
};

std::int64_t asked_largest(const RunSettings& settings) {
  return settings.options.get<FreeEnergySettings>().largest_cluster;
}

bool mostly_decayed(const std::vector<Measurement>& replicas) {
  return share_of(replicas, &Measurement::decayed) >= 0.5;
}

/// Leaves out the replicas whose lattice decayed, since their tallies do not describe the
/// metastable state. If most have decayed there is no such state, and all are kept.
std::vector<Measurement> usable(std::vector<Measurement> replicas) {
  if (!mostly_decayed(replicas)) std::erase_if(replicas, std::mem_fn(&Measurement::decayed));
  return replicas;
}

/// A row of `export --table free-energy`.
struct CurveRow {
  std::int32_t point = 0;
  std::int32_t n = 0;
  double energy = 0;
  double error = 0;

  void columns(auto&& column) {
    column("point", point);
    column("n", n);
    column("free_energy", energy);
    column("stderr", error);
  }
};

void write_curve(std::int32_t point, const PointRecord& record, TableWriter& table) {
  const Curve curve = pooled_curve(usable(record.results<Measurement>()));
  for (std::int32_t n = 1; n < std::ssize(curve.energies); ++n) {
    table.add(CurveRow{point, n, curve.energies[n], curve.errors[n]});
  }
}

bool has_no_barrier(const RunSettings& settings, const std::vector<Measurement>& replicas,
                    const Curve& curve) {
  return supercritical_share(curve.energies) > kNoBarrierShare || mostly_decayed(replicas) ||
         settings.model.temperature >= 1;
}

Estimate barrier_of(const RunSettings& settings, const std::vector<Measurement>& replicas) {
  const Curve curve = pooled_curve(replicas);
  if (replicas.empty() || has_no_barrier(settings, replicas, curve)) return {};
  const std::size_t peak = peak_size(curve.energies);
  if (!passes_peak(curve.energies)) return {.lower_bound = curve.energies[peak]};
  Estimate found{.mean = curve.energies[peak], .error = curve.errors[peak]};
  found.set(kCriticalSize, static_cast<double>(peak), curve.peak_size_error);
  add_kinetics(replicas, found);
  return found;
}

bool often_spans_lattice(const std::vector<Measurement>& replicas) {
  std::int64_t spanning = 0;
  std::int64_t trials = 0;
  for (const Measurement& replica : replicas) {
    spanning += replica.attachment.spanning;
    trials += replica.attachment.trials;
  }
  return 10 * spanning > trials;
}

/// Advice on where the curve ends, given that there may be a barrier.
void advise_on_length(const RunSettings& settings, const std::vector<Measurement>& replicas,
                      const Curve& curve, std::vector<Advice>& advice) {
  const std::int64_t largest = std::ssize(replicas.front().sizes) - 1;
  const std::int64_t room = largest_droplet(settings.geometry());
  const bool passed = passes_peak(curve.energies);
  if (settings.model.field == 0) {
    advice.push_back({"at zero field ΔG(n) rises without end, so the barrier has no top."});
  } else if (!passed && largest < room) {
    advice.push_back(
        {"the curve ends before it has passed the top of the barrier. Measure larger clusters.",
         {fmt::format("--largest-cluster {}", std::min(2 * largest, room))}});
  }
  if (largest > room || often_spans_lattice(replicas) ||
      (largest == room && !passed && settings.model.field != 0)) {
    advice.push_back(use_larger_lattice(
        fmt::format("the cluster is too large for the lattice, so ΔG(n) is not that of a droplet "
                    "in a large system{}.",
                    passed ? "" : ", and the curve has not passed the top of a barrier"),
        settings));
  }
  if (passed && crowding(curve.energies, settings.geometry()) > kNoticeableShare) {
    advice.push_back(
        {"the barrier is so low, or the largest cluster so far past it, that supercritical "
         "clusters crowd the lattice or its defects, and shift ΔG(n). Use a weaker field or a "
         "smaller largest cluster."});
  }
}

/// About how much pairs of large clusters lower the barrier, in kT. Clusters of two stable states
/// save about half a barrier by sharing an edge. The factor is a fit to runs at 0.5 Tc with q = 3
/// to 15. Few replicas meet such a pair, so their scatter usually does not show this effect.
double effect_of_pairs(const Parameters& model, double barrier) {
  return model.field < 0 ? 100 * (model.q - 2) * std::exp(-barrier / 2) : 0;
}

/// The main reason, if any, to distrust the standard error of the barrier.
void advise_on_sampling(const Parameters& model, const std::vector<Measurement>& replicas,
                        const Curve& curve, std::vector<Advice>& advice) {
  // One replica's barrier normally scatters by 0.1 to 0.2 kT.
  constexpr double kWidestSpread = 0.75;
  const std::size_t peak = peak_size(curve.energies);
  const double error = curve.errors[peak];
  const double pairs = effect_of_pairs(model, curve.energies[peak]);
  if (share_of(replicas, &Measurement::complete) < 1) {
    advice.push_back(
        {"some replicas reached their limit on work before the cluster had grown and dissolved "
         "often enough, so ΔG(n) may be off by more than its error. Use a higher temperature or "
         "a smaller largest cluster."});
  } else if (error * std::sqrt(replicas.size()) > kWidestSpread) {
    advice.push_back(
        {"the replicas scatter widely, so rare configurations dominate the average and the error "
         "is rough. Use more replicas."});
  } else if (pairs > std::max(error, 0.01) && passes_peak(curve.energies)) {
    advice.push_back({fmt::format(
        "rare pairs of large clusters, in two stable states, can shift the barrier by about {:.2g} "
        "kT, which its error does not cover. They vanish in weaker fields.",
        pairs)});
  }
}

class FreeEnergyMethod final : public Method {
 public:
  [[nodiscard]] std::string_view name() const override { return "free-energy"; }
  [[nodiscard]] std::string_view summary() const override {
    return "the free energy of a cluster against its size";
  }

  [[nodiscard]] std::vector<Setting> settings() const override {
    return {{.key = "largest_cluster",
             .help = "The largest cluster whose free energy is measured, in sites (default auto: "
                     "past the top of the barrier)",
             .domain = Count{1, kMaxCluster, 0},
             .access = member(&FreeEnergySettings::largest_cluster),
             .resumable = true}};
  }

  void check(const RunSettings& settings) const override {
    if (settings.start == Start::disordered) {
      refuse(
          "method free-energy measures clusters in an ordered lattice, so it cannot start from "
          "disorder; choose method direct, ffs or auto, or start ordered");
    }
    if (settings.model.temperature < kLowestTemperature) {
      refuse("method free-energy needs a temperature of {} or more, not T/Tc = {}",
             kLowestTemperature, settings.model.temperature);
    }
    if (std::abs(settings.model.field) > kStrongestField) {
      refuse("method free-energy needs a field between -{0} and {0}, not h = {1:g}",
             kStrongestField, settings.model.field);
    }
    if (const std::int64_t sites = settings.geometry().free_count();
        asked_largest(settings) > sites) {
      refuse(
          "largest_cluster = {}, but the lattice has only {} free sites; use a larger size or a "
          "smaller cluster",
          asked_largest(settings), sites);
    }
  }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return make_free_energy_sampler(settings, asked_largest(settings));
  }
  [[nodiscard]] std::string stream(const RunSettings& settings) const override {
    return "tagged-cluster-1+" + kernel_stream(settings);
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    constexpr double kWalkBytesPerSite = 48;
    return one_lattice_bytes(settings) +
           kWalkBytesPerSite * static_cast<double>(site_count(settings.model));
  }
  [[nodiscard]] Quantity main_quantity() const override {
    return {kMean.name, true, "ΔG",
            "the barrier, which is the highest free energy of a cluster, in units of kT"};
  }
  [[nodiscard]] std::vector<Quantity> quantities() const override {
    return {kZeldovich, kAttachmentRate, kBeckerDoringRate};
  }

  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    const auto replicas = usable(record.results<Measurement>(runs));
    Estimate found = barrier_of(record.settings(), replicas);
    found.decays = std::ssize(replicas);
    return found;
  }

  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    const RunSettings& settings = record.settings();
    const auto replicas = usable(record.results<Measurement>());
    if (replicas.empty()) return {};
    const Curve curve = pooled_curve(replicas);
    if (has_no_barrier(settings, replicas, curve)) {
      if (asked_largest(settings) == 0 || !is_metastable(settings.model)) {
        return {
            {"there is no barrier: the lattice does not stay in the metastable state. Use a "
             "weaker field or a lower temperature."}};
      }
      return {
          {"there is no barrier, or the largest cluster is so far past it that such clusters "
           "fill the lattice. Use a weaker field or a smaller largest cluster.",
           {"--largest-cluster auto"}}};
    }
    std::vector<Advice> advice;
    advise_on_length(settings, replicas, curve, advice);
    advise_on_sampling(settings.model, replicas, curve, advice);
    if (std::ssize(replicas) < record.finished()) {
      advice.push_back(
          {"in some replicas the lattice left the metastable state, and ΔG(n) leaves them out. Use "
           "a weaker field or a smaller size."});
    }
    return advice;
  }

  [[nodiscard]] Storage storage() const override {
    Storage storage = StorageOf<Measurement>("free_energy/estimates", "free-energy-runs")
                          .with_list<kSizeColumn>("free_energy/sizes", &Measurement::sizes)
                          .build();
    storage.tables.push_back(
        {"free_energy/curves", "free-energy", columns_of<CurveRow>(), write_curve});
    return storage;
  }

  [[nodiscard]] Outlook outlook(const RunSettings& settings,
                                std::span<const Outcome> runs) const override {
    constexpr double kUsualSpread = 0.15;  // of one replica's barrier, in kT
    const double barrier = barrier_of(settings, usable(results_of<Measurement>(runs))).mean;
    if (std::isnan(barrier)) return {.answers = false};
    return {.mean = barrier, .spread = kUsualSpread / barrier};
  }
};

}  // namespace
}  // namespace free_energy

const Method& free_energy_method() {
  static const free_energy::FreeEnergyMethod method;
  return method;
}

}  // namespace pottsnuc
