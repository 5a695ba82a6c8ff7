// Method ffs: each run is one independent estimate of the nucleation rate by forward flux sampling.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "methods/all_settings.hpp"
#include "methods/ffs/ffs_estimate.hpp"
#include "methods/ffs/ffs_sampler.hpp"
#include "methods/method.hpp"
#include "points/refuse.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {

namespace ffs {
namespace {

constexpr std::int64_t kMaxSites = std::int64_t{kMaxSize} * kMaxSize;
constexpr std::int64_t kMaxTrials = 10'000'000;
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

/// Rates are averaged, and not times, because it is the rate that each estimate gives without bias.
Estimate from_rates(const std::vector<FfsEstimate>& estimates) {
  Estimate found{.decays = std::ssize(estimates)};
  if (estimates.empty()) return found;
  const double scale = std::ranges::max(estimates, {}, &FfsEstimate::rate).rate;
  if (scale == 0) return found;
  Moments scaled;  // the squares of the rates themselves can underflow
  for (const FfsEstimate& estimate : estimates) scaled.add(estimate.rate / scale);
  const Average rate = scaled.result();
  const double time = 1 / (rate.mean * scale);
  found.set(kMean, time, time * rate.error / rate.mean);
  found.set(kExtrapolated, 0);
  return found;
}

/// The relative standard deviation that the rates of such estimates are likely to have.
double spread_of(const FfsEstimate& estimate) {
  // The binomial noise of the stages is only part of the spread, because the lattices at one
  // interface differ in their chances to grow.
  constexpr double kSpreadOverBinomial = 1.5;
  double variance = 0;
  for (const FfsStage& stage : estimate.stages) {
    const auto successes = static_cast<double>(std::max<std::int64_t>(stage.successes, 1));
    variance += (1 - stage.probability) / successes;
  }
  // A droplet that can wrap round the lattice gives rare estimates that are far too high.
  return std::max(kSpreadOverBinomial * std::sqrt(variance), estimate.large_droplet ? 1.0 : 0.0);
}

/// Adds what the estimates with a nonzero rate say about the droplet.
void add_droplet_properties(const std::vector<FfsEstimate>& estimates, Estimate& found) {
  Moments growth_times;
  Moments sizes;
  int positive_rates = 0;
  int known_sizes = 0;
  for (const FfsEstimate& estimate : estimates) {
    if (!(estimate.rate > 0)) continue;
    ++positive_rates;
    if (!std::isnan(estimate.growth_time)) growth_times.add(estimate.growth_time);
    if (std::isnan(estimate.critical_size)) continue;
    ++known_sizes;
    sizes.add(estimate.critical_size);
  }
  const double growth_time = growth_times.result().mean;
  found.set(kGrowthShare, growth_time / (growth_time + found.mean));
  // If most estimates found no critical size, the remaining ones are not representative.
  if (2 * known_sizes > positive_rates) {
    found.set(kCriticalSize, sizes.result().mean, sizes.result().error);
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
             .domain = Count{1, kMaxTrials, 0},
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
    return kernel_stream(settings);
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    return one_lattice_bytes(settings);
  }

  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    const auto estimates = record.results<FfsEstimate>(runs);
    Estimate found = from_rates(estimates);
    // Without a barrier there is no nucleation rate, and no critical droplet.
    if (share_of(estimates, &FfsEstimate::no_barrier) >= 0.5) return found;
    const double rate =
        1 / found.mean / static_cast<double>(record.settings().geometry().free_count());
    found.set(kWait, found.mean, found.error);
    found.set(kRate, rate, rate * found.relative_error());
    add_droplet_properties(estimates, found);
    return found;
  }

  /// A droplet that can wrap around the lattice has a second way over the barrier. About one
  /// estimate in thirty finds it, so 20 estimates would often miss that tail.
  [[nodiscard]] std::int64_t fewest_runs(const PointRecord& record) const override {
    const auto large = std::ranges::count_if(record.results<FfsEstimate>(kFewestRuns),
                                             &FfsEstimate::large_droplet);
    return 2 * large >= kFewestRuns ? kFewestWithHeavyTail : kFewestRuns;
  }

  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    const Point& point = record.point();
    const auto estimates = record.results<FfsEstimate>();
    const auto usually = [&](auto test) { return share_of(estimates, test) >= 0.5; };
    std::vector<Advice> advice;
    if (usually([](const FfsEstimate& found) { return found.no_barrier && !found.slow_growth; })) {
      // Only the trials from a user's seed droplet set no_barrier without slow_growth.
      advice.push_back(
          {"the initial lattice contains a seed droplet that often grows immediately, so this is "
           "neither the time from that lattice nor the lifetime of the metastable state. Use "
           "another method, or remove the seed droplet.",
           {can_use("ensemble", point) ? "--method ensemble" : "--method direct"}});
    } else if (usually(&FfsEstimate::no_barrier)) {
      advice.push_back(
          {"there is hardly any barrier, so this is not a nucleation time. Use direct runs.",
           {"--method direct"}});
    }
    if (usually([&](const FfsEstimate& found) { return found.slow_growth; })) {
      advice.push_back(
          {"growth takes a noticeable part of the time, so 1/rate is less than the decay time. Use "
           "direct runs.",
           {"--method direct"}});
    }
    if (usually(&FfsEstimate::large_droplet)) {
      advice.push_back(use_larger_lattice(
          "the critical droplet is too large for the lattice, so the time is not that of a large "
          "system, and its error may be too small.",
          point.settings));
    }
    if (usually([](const FfsEstimate& found) { return found.rate == 0; })) {
      const auto trials = static_cast<double>(point.settings.options.get<FfsSettings>().trials);
      advice.push_back(
          {"in most estimates no trial reached the last interface, so they count as zero rates. "
           "Use more trials.",
           {fmt::format("--ffs-trials {}", round_count(std::max(10 * trials, 1e4), kMaxTrials))}});
    }
    advise_on_few_replicas(record, advice);
    return advice;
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

  [[nodiscard]] Outlook outlook(const RunSettings& /*settings*/,
                                std::span<const Outcome> runs) const override {
    const auto estimates = results_of<FfsEstimate>(runs);
    const FfsEstimate& first = estimates.front();
    return {.answers = !first.no_barrier && !first.slow_growth,
            .mean = from_rates(estimates).mean,
            .spread = spread_of(first),
            .fewest_runs = first.large_droplet ? kFewestWithHeavyTail : kFewestRuns,
            .growth_time = first.rate > 0 ? first.growth_time : 0};
  }
};

}  // namespace
}  // namespace ffs

const Method& ffs_method() {
  static const ffs::FfsMethod method;
  return method;
}

}  // namespace pottsnuc
