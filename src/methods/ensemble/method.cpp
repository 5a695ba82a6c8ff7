// Method ensemble: each run is one independent weighted-ensemble estimate of the survival curve.

#include "methods/method.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "kernel/multispin/lattices.hpp"
#include "methods/all_settings.hpp"
#include "methods/ensemble/bins.hpp"
#include "methods/ensemble/ensemble_estimate.hpp"
#include "methods/ensemble/ensemble_sampler.hpp"
#include "points/refuse.hpp"
#include "points/seed.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {

namespace ensemble {
namespace {

constexpr std::string_view kSampleColumn = "sample";

/// An ensemble that is noisier than this has a heavy tail. It is chosen only for a seed droplet,
/// which no other method can follow.
constexpr double kLargestSpread = 0.6;
/// A heavy tail that so many replicas have not cured will not be cured at a bearable cost.
constexpr std::int64_t kMostForHeavyTail = 200;

/// An ensemble counts its sweeps in 32 bits, and needs a dozen periods.
constexpr std::int64_t kLongestPeriod = 10'000'000;

/// The options for a method that does not share the ensemble's assumptions.
std::string other_method(const RunSettings& settings) {
  return settings.has_metastable_phase() && !settings.has_seed_droplet() &&
                 can_use("ffs", {settings})
             ? "--method ffs"
             : "--method direct --max-sweeps 1000000";
}

bool has_unsteady(std::span<const EnsembleEstimate> estimates) {
  return std::ranges::count(estimates, EnsembleEnding::unsteady, &EnsembleEstimate::ending) > 0;
}

/// Removes the replicas that lack evidence which these settings need.
std::vector<EnsembleEstimate> usable(std::vector<EnsembleEstimate> estimates,
                                     const RunSettings& settings) {
  const Geometry geometry = settings.geometry();
  if (geometry.free_count() < geometry.site_count() || dissolving_may_matter(settings) ||
      is_too_cold(settings.model)) {
    std::erase_if(estimates, [](const EnsembleEstimate& each) { return !each.checked; });
  }
  return estimates;
}

/// The replicas that the settings need, whatever they show. Only the scatter between replicas gives
/// the error of a switching field, or that of an average over vacancies.
std::int64_t fewest_for_scatter(const RunSettings& settings) {
  if (settings.layout.vacancies > 0) return kFewestRuns;
  return settings.model.waveform == Waveform::ramp ? kFewestWithoutBatches : 1;
}

/// Why these replicas, which are the usable ones among `runs`, give no mean.
std::optional<Advice> objection_to(std::span<const EnsembleEstimate> estimates, std::int64_t runs,
                                   const RunSettings& settings, Estimate& found) {
  const auto more_replicas = [&](std::int64_t count) {
    found.awaits_runs = true;
    found.runs_needed = runs + count;
    return fmt::format("--replicas {}", found.runs_needed);
  };
  const std::int64_t count = std::ssize(estimates);
  if (count == 0) {
    return Advice{
        "the stored replicas were made without the checks that a cold lattice, a seed droplet, "
        "pinned sites or vacancies need. New replicas have them.",
        {more_replicas(kFewestRuns)}};
  }
  if (has_unsteady(estimates)) {
    return Advice{"the ensemble did not reach a steady state within the limit on its work.",
                  {other_method(settings), kDrop}};
  }
  if (settings.layout.vacancies > 0) {
    if (count < kFewestWithoutBatches) {
      return Advice{"so few replicas cannot show the scatter between arrangements of vacancies.",
                    {more_replicas(kFewestRuns - count)}};
    }
    const auto is_noisy = [](const EnsembleEstimate& each) { return each.rate_spread > 0.4; };
    if (4 * std::ranges::count_if(estimates, is_noisy) < count) return std::nullopt;
    return Advice{"one replica gives the time of its own lattice too poorly for an average.",
                  {other_method(settings)}};
  }
  if (std::isnan(found.error)) {
    return Advice{"one replica gives no error where part of the lattices decay early.",
                  {more_replicas(5)}};
  }
  if (count < kFewestWithoutBatches && !found.includes_dissolved_seeds &&
      dissolving_may_matter(settings)) {
    return Advice{"so few replicas cannot show how often the seed droplet dissolves.",
                  {more_replicas(kFewestWithoutBatches - count)}};
  }
  if (has_heavy_tail(estimates)) {
    Advice reason{"a few replicas outweigh the others, so rarer ones may matter too.",
                  {other_method(settings)}};
    if (count < kMostForHeavyTail) {
      reason.changes.insert(reason.changes.begin(), more_replicas(std::max(count, kFewestRuns)));
    }
    return reason;
  }
  if (rate_drifts(estimates)) {
    return Advice{"the decay rate was still changing while it was measured.",
                  {other_method(settings)}};
  }
  return std::nullopt;
}

class EnsembleMethod final : public Method {
 public:
  [[nodiscard]] std::string_view name() const override { return "ensemble"; }
  [[nodiscard]] std::string_view summary() const override {
    return "the nucleation time at any field strength, by a weighted ensemble";
  }
  [[nodiscard]] std::vector<Setting> settings() const override { return {}; }

  [[nodiscard]] Support supports() const override {
    return {.varying_field = true, .drawn_vacancies = true};
  }

  void check(const RunSettings& settings) const override {
    if (settings.start == Start::disordered) {
      refuse(
          "method ensemble needs an ordered start; from disorder use method fastest, direct or "
          "ffs");
    }
    if (const auto reason = multispin::why_unsupported(settings.model)) {
      refuse("method ensemble {}; use method fastest, direct or ffs", *reason);
    }
    if (settings.model.period > kLongestPeriod) {
      refuse(
          "method ensemble follows its lattices through every sweep of the waveform, and allows a "
          "period of at most {}, not {}; shorten it, or use method direct",
          kLongestPeriod, settings.model.period);
    }
    if (!ensemble::supports(settings)) {
      refuse(
          "method ensemble has its own kernel and generator, so it cannot use kernel {} with rng "
          "{}; leave both out, or use method direct",
          name_of(settings.kernel), name_of(settings.generator));
    }
  }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return make_ensemble_sampler(settings);
  }
  [[nodiscard]] std::string stream(const RunSettings& /*settings*/) const override {
    return "ensemble-4";
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    return bytes_needed(settings);
  }

  [[nodiscard]] std::vector<Quantity> quantities() const override {
    return {kSeedGrowthProbability, kSeedGrowthTime, kSwitchingField, kSwitchingSpread};
  }
  [[nodiscard]] bool starts_from_seed() const override { return true; }

  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    const auto all = record.results<EnsembleEstimate>(runs);
    if (all.empty()) return {};
    const auto estimates = usable(all, record.settings());
    const RunSettings& settings = record.settings();
    const bool lattices_differ = settings.layout.vacancies > 0;
    Estimate found = lattices_differ && !has_unsteady(estimates) ? averaged_over_lattices(estimates)
                                                                 : pooled(estimates);
    if (settings.model.waveform == Waveform::ramp) {
      add_switching_field(estimates, settings.model.field, found);
    }
    if (auto reason = objection_to(estimates, runs, settings, found)) {
      found.withhold({kMean, kDispersion, kRatio, kWait, kRate, kGrowthShare}, std::move(*reason));
      found.lower_bound = measured_part(all);
    } else if (lattices_differ) {
      found.withhold({kWait, kRate},
                     {"each arrangement of the vacancies has a decay rate of its own."});
    } else if (settings.model.waveform == Waveform::ramp) {
      found.withhold({kWait, kRate, kGrowthShare}, {"the decay rate varies with the field."});
    } else if (std::isnan(found[kWait].value)) {
      found.withhold({kWait, kRate},
                     {"the lattices do not wait for one droplet at a steady rate."});
    }
    return found;
  }

  [[nodiscard]] std::int64_t first_runs() const override { return 1; }
  [[nodiscard]] std::int64_t fewest_runs(const PointRecord& record) const override {
    const std::int64_t least = fewest_for_scatter(record.settings());
    if (record.settings().layout.vacancies > 0) return least;
    return first_sufficient_count(least, record.finished(), [&](std::int64_t count) {
      const auto estimates = usable(record.results<EnsembleEstimate>(count), record.settings());
      if (has_unsteady(estimates)) return std::int64_t{0};
      return fewest_estimates(estimates, observed_spread(estimates)) - std::ssize(estimates);
    });
  }

  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    if (record.complete() || !has_unsteady(record.results<EnsembleEstimate>())) return {};
    return {{"a replica did not reach a steady state, so the others will not give a time either.",
             {other_method(record.settings()), kDrop},
             true}};
  }

  [[nodiscard]] Storage storage() const override {
    return StorageOf<EnsembleEstimate>("ensemble/estimates", "ensemble")
        .with_list<kSampleColumn>("ensemble/survival", &EnsembleEstimate::curve)
        .build();
  }

  [[nodiscard]] bool competes(const RunSettings& settings) const override {
    return settings.has_metastable_phase() || settings.has_seed_droplet();
  }

  [[nodiscard]] Outlook outlook(const RunSettings& settings,
                                std::span<const Outcome> runs) const override {
    const auto estimates = results_of<EnsembleEstimate>(runs);
    const Estimate found = pooled(estimates);
    if (std::isnan(found.mean)) return {.answers = false};
    Moments variances;
    for (const EnsembleEstimate& each : estimates) variances.add(std::pow(likely_spread(each), 2));
    // Trial runs measure for a shorter time than replicas.
    const EnsembleEstimate& first = estimates.front();
    const auto burn_in = static_cast<double>(first.burn_in);
    const double measured = static_cast<double>(first.end) - burn_in;
    const double longer =
        first.ending == EnsembleEnding::steady
            ? std::max(measurement_length(first, first.rate, kUsualBurnIns) / measured, 1.0)
            : 1;
    const double spread = std::sqrt(variances.result().mean / longer);
    // The transit time misses growth that leaves the order parameter low, as that of many small
    // droplets does. D[t] is at least the wait, so ⟨t⟩ − D[t] is a lower bound, unless rounding
    // decides it.
    const double not_waiting = 1 - found[kRatio].value;
    const double growth =
        std::max(first.transit_time, not_waiting > 1e-6 ? not_waiting * found.mean : 0);
    // Trial runs share one arrangement of the vacancies, so this is a usual value.
    const double between_lattices = settings.layout.vacancies > 0 ? 0.25 : 0;
    return {
        .answers = spread <= kLargestSpread || settings.has_seed_droplet(),
        .mean = found.mean,
        .spread = std::hypot(spread, between_lattices),
        .fewest_runs = std::max(fewest_estimates(estimates, spread), fewest_for_scatter(settings)),
        .growth_time = std::min(growth, found.mean),
        .replica_length = (burn_in + longer * measured) / (burn_in + measured),
        .variance_ratio = longer};
  }
};

}  // namespace
}  // namespace ensemble

const Method& ensemble_method() {
  static const ensemble::EnsembleMethod method;
  return method;
}

}  // namespace pottsnuc
