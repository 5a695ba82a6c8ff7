#include "fastest_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <map>
#include <vector>

#include "methods/direct/direct_sampler.hpp"
#include "methods/ensemble/ensemble_estimate.hpp"
#include "methods/ensemble/ensemble_sampler.hpp"
#include "methods/fastest/fastest_choice.hpp"
#include "methods/fastest/probe.hpp"
#include "methods/ffs/ffs_estimate.hpp"
#include "methods/ffs/ffs_sampler.hpp"
#include "model/generators.hpp"
#include "model/rules.hpp"
#include "points/stopping.hpp"
#include "timing.hpp"

namespace pottsnuc {
namespace {

/// A point at 0.3 to 0.8 Tc whose critical droplet has a radius of 0.6 sites to L/8. None of these
/// points was used to fit the rule.
Parameters random_point(std::uint64_t number) {
  SplitMix random(number);
  const auto one_of = [&](auto values) { return values[random() % values.size()]; };
  Parameters model;
  model.q = one_of(std::array{2, 2, 3, 5, 15});
  model.size = one_of(std::array{12, 16, 20, 24});
  model.temperature = std::round(30 + 50 * unit_interval(random())) / 100;
  model.order = one_of(std::array{Order::sequential, Order::sequential, Order::random});
  if (model.q < 15 && random() % 4 == 0) model.rule = Rule::metropolis;
  const double weight = std::exp(bond_energy(model));
  const double tension = std::log(weight * (weight - 1) / (weight + model.q - 1));
  const double radius = 0.6 * std::pow(model.size / 8.0 / 0.6, unit_interval(random()));
  model.field = one_of(std::array{-1, 1}) * std::round(100 * tension / radius) / 100;
  return model;
}

/// The results of at least 20 runs and a second, and the CPU time of one run.
template <class Result>
std::pair<std::vector<Result>, double> timed_results(Sampler& sampler, const Parameters& model) {
  std::vector<Result> results;
  const double begun = processor_time();
  while (std::ssize(results) < kFewestRuns || processor_time() < begun + 1) {
    const RunRequest request{run_key(Seed{1}, model, results.size())};
    results.push_back(run_to_end(sampler, request).result<Result>());
  }
  return {results, (processor_time() - begun) / static_cast<double>(results.size())};
}

double seconds_per_direct_sweep(const RunSettings& settings) {
  const auto sampler = make_direct_sampler(settings);
  const double begun = processor_time();
  std::int64_t sweeps = 0;
  for (std::uint64_t run = 0; processor_time() < begun + 0.2; ++run) {
    sampler->start({run_key(Seed{1}, settings.model, run)});
    sampler->advance(1'000'000);
    sweeps += sampler->sweeps();
  }
  return (processor_time() - begun) / static_cast<double>(sweeps);
}

/// One method's measured cost.
struct MethodCost {
  double run_seconds = 0;
  double spread = 0;
  std::int64_t fewest = kFewestRuns;

  [[nodiscard]] double at(double precision) const {
    return run_seconds * runs_needed(fewest, precision, spread);
  }
};

struct MeasuredPoint {
  std::map<std::string_view, MethodCost> costs;
  double rate = 0;
  double growth_time = 0;

  explicit MeasuredPoint(const RunSettings& settings) {
    const auto [ensembles, ensemble_seconds] =
        timed_results<EnsembleEstimate>(*make_ensemble_sampler(settings), settings.model);
    const Estimate times = ensemble::pooled(ensembles);
    const double spread = ensemble::observed_spread(ensembles);
    costs["ensemble"] = {ensemble_seconds, spread, fewest_ensembles(spread)};
    costs["direct"] = {times.mean * seconds_per_direct_sweep(settings),
                       times.dispersion / times.mean, kFewestDirectRuns};

    const auto [estimates, ffs_seconds] =
        timed_results<FfsEstimate>(*make_ffs_sampler(settings), settings.model);
    Moments rates;
    Moments growth_times;
    for (const FfsEstimate& estimate : estimates) {
      rates.add(estimate.rate);
      if (estimate.rate > 0) growth_times.add(estimate.growth_time);
    }
    rate = rates.result().mean;
    growth_time = growth_times.result().mean;
    costs["ffs"] = {ffs_seconds, rates.result().dispersion / rate};
  }

  [[nodiscard]] std::string_view best(double precision) const {
    std::vector<std::string_view> valid{"direct", "ensemble"};
    if (growth_time_is_negligible(precision, rate, growth_time)) valid.emplace_back("ffs");
    return std::ranges::min(valid, {}, [&](auto method) { return costs.at(method).at(precision); });
  }
};

}  // namespace

void print_fastest_table() {
  constexpr int kPoints = 60;
  print_header({"q, L, T/Tc, h", "Dynamics", "Chosen / best, 10%", "Seconds", "Chosen / best, 2%",
                "Seconds"});
  std::vector<double> ratios;
  int misses = 0;
  for (int number = 0; number < kPoints; ++number) {
    RunSettings settings{.model = random_point(number)};
    settings.options.set(&FfsSettings::droplets, 0);
    const double begun = processor_time();
    const auto found = run_to_end(*fastest::make_probe(settings), {}).result<fastest::Findings>();
    const double probe_seconds = processor_time() - begun;
    const MeasuredPoint measured(settings);
    print_model(settings.model);
    for (const double precision : {0.1, 0.02}) {
      const std::string_view chosen = fastest::cheapest_method(settings, precision, found);
      const std::string_view best = measured.best(precision);
      const double least = measured.costs.at(best).at(precision);
      const double seconds = probe_seconds + measured.costs.at(chosen).at(precision);
      ratios.push_back(seconds / least);
      // The probe builds the tables of three kernels, which alone can take a few milliseconds.
      misses += seconds > 2 * least + 0.01 ? 1 : 0;
      std::printf(" %s / %s | %.2g / %.2g |", chosen.data(), best.data(), seconds, least);
    }
    std::puts("");
    std::fflush(stdout);
  }
  std::ranges::sort(ratios);
  std::printf(
      "\nThe median ratio is %.2f and the largest %.2f. Of %zu, %td exceed 2, and %d do so by "
      "more than 10 ms.\n",
      ratios[ratios.size() / 2], ratios.back(), ratios.size(),
      std::ranges::count_if(ratios, [](double ratio) { return ratio > 2; }), misses);
}

}  // namespace pottsnuc
