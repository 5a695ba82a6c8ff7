// Method ensemble: each run is one independent weighted-ensemble estimate of the survival curve.

#include "methods/method.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "kernel/multispin/lattices.hpp"
#include "methods/ensemble/ensemble_estimate.hpp"
#include "methods/ensemble/ensemble_sampler.hpp"
#include "points/refuse.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {

namespace ensemble {
namespace {

constexpr std::string_view kSampleColumn = "sample";

class EnsembleMethod final : public Method {
 public:
  [[nodiscard]] std::string_view name() const override { return "ensemble"; }
  [[nodiscard]] std::string_view summary() const override {
    return "the nucleation time at any field strength, by a weighted ensemble";
  }
  [[nodiscard]] std::vector<Setting> settings() const override { return {}; }

  void check(const RunSettings& settings) const override {
    if (settings.start == Start::disordered) {
      refuse(
          "method ensemble needs an ordered start; from disorder use method fastest, direct or "
          "ffs");
    }
    if (settings.model.size > multispin::kLargestSize) {
      refuse(
          "size {} is too large for method ensemble, which holds {} lattices at once and allows a "
          "size of at most {}; use method fastest, direct or ffs",
          settings.model.size, multispin::kLanes, multispin::kLargestSize);
    }
    if (!supports(settings)) {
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
    return "ensemble-1";
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    return multispin::bytes_needed(settings.model);
  }
  [[nodiscard]] Quantity quantity() const override { return {}; }

  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    return pooled(record.results<EnsembleEstimate>(runs));
  }
  [[nodiscard]] std::int64_t fewest_runs(const PointRecord& record) const override {
    return fewest_ensembles(observed_spread(record.results<EnsembleEstimate>(kFewestRuns)));
  }

  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    const auto estimates = record.results<EnsembleEstimate>();
    const bool ffs_applies = record.settings().has_metastable_phase();
    const std::string other_method =
        ffs_applies ? "--method ffs" : "--method direct --max-sweeps 1000000";
    std::vector<Advice> advice;
    if (std::ranges::count(estimates, EnsembleEnding::unsteady, &EnsembleEstimate::ending) > 0) {
      advice.push_back(
          {"the decay rate did not become steady within the limit on an ensemble's work, so there "
           "is only a lower bound on the time.",
           {other_method, kDrop},
           true});
    }
    if (has_heavy_tail(estimates)) {
      advice.push_back(
          {"nucleation here proceeds mainly through rare sweeps that add many sites at once, so "
           "the ensemble's time may be too long and its error too small.",
           {other_method}});
    }
    if (rate_drifts(estimates)) {
      advice.push_back(
          {"the decay rate was still changing while it was measured, so the time may be "
           "wrong by more than its error.",
           {other_method}});
    }
    advise_on_few_replicas(record, advice);
    return advice;
  }

  [[nodiscard]] Storage storage() const override {
    return StorageOf<EnsembleEstimate>("ensemble/estimates", "ensemble")
        .with_list<kSampleColumn>("ensemble/survival", &EnsembleEstimate::curve)
        .since(3);
  }

  [[nodiscard]] Forecast forecast(const Point& point, double seconds) const override {
    constexpr std::int64_t kTrialRuns = 4;
    const Trial trial = try_runs(point.settings, kTrialRuns, seconds);
    Forecast forecast{.method = "ensemble",
                      .basis = Forecast::Basis::lower_bound,
                      .runs = likely_runs(point, kFewestRuns, 0),
                      .run_seconds = trial.seconds};
    if (trial.finished.empty()) return forecast;

    const auto estimates = trial.results<EnsembleEstimate>();
    double sweeps = 0;
    double variance = 0;
    for (const EnsembleEstimate& estimate : estimates) {
      sweeps += static_cast<double>(estimate.end);
      variance += std::pow(likely_spread(estimate), 2);
    }
    const auto runs = static_cast<double>(estimates.size());
    forecast.run_seconds *= sweeps / (sweeps + static_cast<double>(trial.unfinished_sweeps)) / runs;
    const Estimate found = pooled(estimates);
    if (std::isnan(found.mean)) {
      forecast.mean = found.lower_bound;
      forecast.remarks.emplace_back("the ensemble finds no steady rate here; try --method ffs.");
      return forecast;
    }
    forecast.basis = runs > 1 ? Forecast::Basis::sound : Forecast::Basis::rough;
    forecast.mean = found.mean;
    const double spread = std::sqrt(variance / runs);
    forecast.runs = likely_runs(point, fewest_ensembles(spread), spread);
    return forecast;
  }
};

}  // namespace
}  // namespace ensemble

const Method& ensemble_method() {
  static const ensemble::EnsembleMethod method;
  return method;
}

}  // namespace pottsnuc
