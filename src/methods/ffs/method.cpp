// Method ffs: each run is one independent estimate of the decay time by forward flux sampling.

#include "methods/method.hpp"
#include "methods/ffs/ffs_estimate.hpp"
#include "methods/ffs/ffs_sampler.hpp"
#include "methods/ffs/method_estimate.hpp"
#include "points/refuse.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {

namespace ffs {
namespace {

constexpr std::int64_t kMaxDroplets = 1'000;

constexpr std::string_view kStageColumn = "stage";
constexpr std::string_view kDropletColumn = "droplet";

void check_from_disorder(const RunSettings& settings, const FfsSettings& asked) {
  const Parameters& model = settings.model;
  if (model.q <= RunSettings::kLastContinuousQ) {
    refuse(
        "at q = {} the transition is continuous, so disorder is never metastable and method ffs "
        "has no barrier to cross; choose method direct, or q above 4",
        model.q);
  }
  if (model.temperature >= 1) {
    refuse(
        "with a disordered start, method ffs needs a temperature below 1: at T/Tc = {} no ordered "
        "droplet grows. Method direct with max_sweeps accepts any temperature",
        model.temperature);
  }
  if (asked.order_parameter == OrderParameter::spins) {
    refuse(
        "ffs_order_parameter spins counts the sites that have left the initial state, and a "
        "disordered start has no such state; choose droplet or auto");
  }
}

void check_interfaces(const RunSettings& settings, const FfsSettings& asked) {
  if (!asked.interfaces.empty() && asked.interfaces.front() <= asked.basin) {
    refuse("ffs_interfaces start at {}, but must lie above ffs_basin = {}",
           asked.interfaces.front(), asked.basin);
  }
  const std::int64_t sites = settings.geometry().free_count();
  const std::int64_t decayed = settings.decayed_count();
  if (asked.basin > 0 && asked.basin >= decayed) {
    refuse("ffs_basin = {} must be less than {}, at which the lattice has decayed", asked.basin,
           decayed);
  }
  if (!asked.interfaces.empty() && asked.interfaces.back() > sites) {
    refuse("ffs_interfaces reach {}, but the lattice has only {} sites", asked.interfaces.back(),
           sites);
  }
}

std::vector<Bytes> droplet_lattices(ByteView result) {
  std::vector<Bytes> lattices;
  for (CriticalDroplet& droplet : decode_as<FfsEstimate>(result).droplets) {
    lattices.push_back(std::move(droplet.lattice));
  }
  return lattices;
}

Bytes with_droplet_lattices(ByteView result, std::vector<Bytes> lattices) {
  auto estimate = decode_as<FfsEstimate>(result);
  if (lattices.size() != estimate.droplets.size()) {
    throw DecodeError("an array in ffs/lattices does not match ffs/droplets");
  }
  for (std::size_t index = 0; index < lattices.size(); ++index) {
    estimate.droplets[index].lattice = std::move(lattices[index]);
  }
  return encode(estimate);
}

class FfsMethod final : public Method {
 public:
  [[nodiscard]] std::string_view name() const override { return "ffs"; }
  [[nodiscard]] std::string_view summary() const override {
    return "the rate of rare nucleation, by forward flux sampling";
  }

  [[nodiscard]] std::vector<Setting> settings() const override {
    return {{.key = "ffs_order_parameter",
             .help = "Count all changed spins, or those of the largest droplet (default auto)",
             .domain = words_of<OrderParameter>(),
             .access = member(&FfsSettings::order_parameter)},
            {.key = "ffs_basin",
             .help = "Edge of the metastable basin, in sites (default auto)",
             .domain = Count{1, kMaxSites, 0},
             .access = member(&FfsSettings::basin)},
            {.key = "ffs_interfaces",
             .help = "Increasing interfaces above the basin, in sites (default auto)",
             .domain = RisingCounts{kMaxSites},
             .access = member(&FfsSettings::interfaces)},
            {.key = "ffs_trials",
             .help = "Trials from each interface (default auto)",
             .domain = Count{1, FfsSettings::kMaxTrials, 0},
             .access = member(&FfsSettings::trials),
             .resumable = true},
            {.key = "ffs_droplets",
             .help = "Critical droplets to look for in each estimate (default 4)",
             .domain = Count{0, kMaxDroplets},
             .access = member(&FfsSettings::droplets)}};
  }

  void check(const RunSettings& settings) const override {
    const auto asked = settings.options.get<FfsSettings>();
    if (settings.start == Start::disordered) {
      check_from_disorder(settings, asked);
    } else if (settings.model.field == 0) {
      refuse("method ffs needs a nonzero field, because no state is metastable at h = 0");
    }
    check_interfaces(settings, asked);
  }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return make_ffs_sampler(settings);
  }
  [[nodiscard]] std::string stream(const RunSettings& settings) const override {
    return "ffs-2+" + kernel_stream(settings);
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    return one_lattice_bytes(settings);
  }

  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    return pooled(record.point(), record.results<FfsEstimate>(runs));
  }
  [[nodiscard]] std::int64_t fewest_runs(const PointRecord& record) const override {
    return fewest_estimates(record.results<FfsEstimate>(kFewestRuns));
  }

  [[nodiscard]] Storage storage() const override {
    Storage storage = StorageOf<FfsEstimate>("ffs/estimates", "ffs")
                          .with_list<kStageColumn>("ffs/stages", &FfsEstimate::stages)
                          .with_list<kDropletColumn>("ffs/droplets", &FfsEstimate::droplets)
                          .build();
    storage.lattices = {"ffs/lattices", droplet_lattices, with_droplet_lattices};
    return storage;
  }

  [[nodiscard]] bool competes(const RunSettings& settings) const override {
    return settings.has_metastable_phase() && !settings.has_seed_droplet();
  }

  [[nodiscard]] Outlook outlook(const RunSettings& settings,
                                std::span<const Outcome> runs) const override {
    return ffs::outlook(settings, results_of<FfsEstimate>(runs));
  }
};

}  // namespace
}  // namespace ffs

const Method& ffs_method() {
  static const ffs::FfsMethod method;
  return method;
}

}  // namespace pottsnuc
