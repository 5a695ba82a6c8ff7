// Method free-energy: each run is one independent estimate of ΔG(n), the free energy of a cluster.

#include <cmath>

#include "methods/free_energy/free_energy_sampler.hpp"
#include "methods/free_energy/kinetics.hpp"
#include "methods/free_energy/method_barrier.hpp"
#include "methods/free_energy/tagged_lattice.hpp"
#include "methods/method.hpp"
#include "points/refuse.hpp"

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
  const RunSettings& settings = record.settings();
  const Curve curve =
      barrier_of(settings, asked_largest(settings), record.results<Measurement>()).curve;
  for (std::int32_t n = 1; n < std::ssize(curve.energies); ++n) {
    table.add(CurveRow{point, n, curve.energies[n], curve.errors[n]});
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
    if (lattice_type(settings.model).neighbours() > TaggedLattice::kNeighbours) {
      refuse("method free-energy allows at most six neighbours for a site; use method ffs");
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
    return "tagged-cluster-2+" + kernel_stream(settings);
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
    const RunSettings& settings = record.settings();
    return barrier_of(settings, asked_largest(settings), record.results<Measurement>(runs))
        .estimate;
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
    const double barrier =
        barrier_of(settings, asked_largest(settings), results_of<Measurement>(runs)).estimate.mean;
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
