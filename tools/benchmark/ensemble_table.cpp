#include "ensemble_table.hpp"

#include <hwy/targets.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <vector>

#include "kernel/multispin/lattices.hpp"
#include "methods/direct/direct_sampler.hpp"
#include "methods/ensemble/ensemble_estimate.hpp"
#include "methods/ensemble/ensemble_sampler.hpp"
#include "methods/ffs/ffs_estimate.hpp"
#include "methods/ffs/ffs_sampler.hpp"
#include "timing.hpp"

namespace pottsnuc {
namespace {

struct GainPoint {
  std::string_view row;
  Parameters model;
  bool against_ffs;
  /// The relative variance of one run of that method. It does not depend on the machine, and was
  /// measured once from many runs, which would take too long here.
  double their_variance;
  int ensembles;  ///< how many give the ensemble's variance
};

constexpr std::array<GainPoint, 10> kGainPoints{{
    {"warm", {2, 32, 0.773135, 0.0798, Rule::metropolis, Order::random}, true, 0.008, 40},
    {"warm", {2, 54, 0.66103, 0.066667, Rule::metropolis, Order::random}, true, 0.018, 12},
    {"warm", {2, 40, 0.8, 0.045}, true, 0.015, 30},
    {"warm", {3, 32, 0.8, 0.1}, true, 0.007, 30},
    {"warm", {5, 32, 0.8, -0.22, Rule::heat_bath, Order::random}, true, 0.0086, 20},
    {"warm", {2, 64, 0.8, 0.09, Rule::heat_bath, Order::random}, false, 0.85, 12},
    {"cold", {2, 48, 0.5, 0.166667}, true, 0.067, 40},
    {"cold", {3, 32, 0.5, -0.363636}, true, 0.043, 60},
    {"cold", {2, 31, 0.5, 0.7}, false, 1, 100},
    {"cold", {3, 31, 0.5, 1}, false, 0.95, 100},
}};

RunRequest nth_run(const Parameters& model, int replica) {
  return {run_key(Seed{1}, model, static_cast<std::uint64_t>(replica))};
}

/// The CPU time of one run of the other method, averaged over at least three seconds.
double their_seconds(const GainPoint& point) {
  RunSettings settings{.model = point.model};
  settings.options.set(&FfsSettings::droplets, 0);
  const auto sampler =
      point.against_ffs ? make_ffs_sampler(settings) : make_direct_sampler(settings);
  const double begun = processor_time();
  int runs = 0;
  while (processor_time() - begun < 3) run_to_end(*sampler, nth_run(point.model, runs++));
  return (processor_time() - begun) / runs;
}

/// The ensemble's cost × variance with each instruction set. All sets give the same estimates, so
/// they take turns to make them, and each one's time is scaled by the counted work.
std::vector<double> ensemble_costs(const GainPoint& point,
                                   const std::vector<std::int64_t>& targets) {
  std::vector<EnsembleEstimate> estimates;
  std::vector<double> seconds(targets.size());
  std::vector<double> work(targets.size());
  double all_work = 0;
  for (int replica = 0; replica < point.ensembles; ++replica) {
    const std::size_t turn = replica % 4 == 3 ? targets.size() - 1 : 0;
    const double begun = processor_time();
    hwy::SetSupportedTargetsForTest(targets[turn]);
    const auto sampler = make_ensemble_sampler({.model = point.model});
    hwy::SetSupportedTargetsForTest(0);
    estimates.push_back(
        run_to_end(*sampler, nth_run(point.model, replica)).result<EnsembleEstimate>());
    seconds[turn] += processor_time() - begun;
    work[turn] += sampler->work();
    all_work += sampler->work();
  }
  const double variance = std::pow(ensemble::pooled(estimates).relative_error(), 2);
  for (std::size_t k = 0; k < targets.size(); ++k) seconds[k] *= all_work / work[k] * variance;
  return seconds;
}

Workload bare_sweeps(const Parameters& model, std::int64_t target) {
  hwy::SetSupportedTargetsForTest(target);
  const auto lattices = std::make_shared<multispin::Lattices>(model, Geometry(model));
  hwy::SetSupportedTargetsForTest(0);
  lattices->start(nth_run(model, 0).key);
  return [=] {
    constexpr int kSweeps = 16;
    for (int sweep = 0; sweep < kSweeps; ++sweep) lattices->sweep();
    return Slice{static_cast<double>(kSweeps * site_count(model) * multispin::kLanes), true};
  };
}

/// The first sweeps of an ensemble, in which it is resampled after each one on every lattice.
Workload ensemble_sweeps(const Parameters& model, Shape shape) {
  const std::shared_ptr sampler = make_ensemble_sampler(
      {.model = model, .layout = layout_of({.model = model, .shape = shape})});
  return [=] {
    sampler->start(nth_run(model, 0));
    sampler->advance(100);
    return Slice{static_cast<double>(sampler->sweeps() * site_count(model) * multispin::kLanes),
                 true};
  };
}

}  // namespace

void print_ensemble_gains(std::string_view prefix) {
  const std::vector<std::int64_t> targets = main_targets();
  print_header(with_names({"Row", "q, L, T/Tc, h", "Dynamics", "Against"}, targets));
  for (const std::string_view row : {"warm", "cold"}) {
    if (!row.starts_with(prefix)) continue;
    std::vector<double> logarithms(targets.size());
    double points = 0;
    for (const GainPoint& point : kGainPoints) {
      if (point.row != row) continue;
      const double theirs = their_seconds(point) * point.their_variance;
      const std::vector<double> ours = ensemble_costs(point, targets);
      std::printf("| %s ", row.data());
      print_model(point.model);
      std::printf(" %s |", point.against_ffs ? "ffs" : "direct");
      for (std::size_t k = 0; k < targets.size(); ++k) {
        std::printf(" %.3g |", theirs / ours[k]);
        logarithms[k] += std::log(theirs / ours[k]);
      }
      std::puts("");
      std::fflush(stdout);
      ++points;
    }
    std::printf("| **%s** | geometric mean | | |", row.data());
    for (const double sum : logarithms) std::printf(" **%.3g** |", std::exp(sum / points));
    std::puts("");
  }
}

void print_multispin_speeds() {
  const std::vector<std::int64_t> targets = main_targets();
  const std::array<Parameters, 6> models{{{2, 32, 0.8, 0.1},
                                          {2, 32, 0.8, 0.1, Rule::metropolis, Order::random},
                                          {3, 32, 0.8, 0.1},
                                          {3, 32, 0.8, 0.1, Rule::glauber},
                                          {5, 32, 0.8, -0.22, Rule::heat_bath, Order::random},
                                          {15, 32, 0.8, -0.5}}};
  constexpr std::array kShapes{Shape::periodic, Shape::open, Shape::pinned, Shape::diluted};
  std::vector<std::string> columns = with_names({"q, L, T/Tc, h", "Dynamics"}, targets);
  for (const Shape shape : kShapes) {
    columns.push_back(std::string("Ensemble, ") + kShapeNames[static_cast<std::size_t>(shape)] +
                      " / helical");
  }
  print_header(columns);
  for (const Parameters& model : models) {
    std::vector<Workload> kernels;
    kernels.reserve(targets.size());
    for (const std::int64_t target : targets) kernels.push_back(bare_sweeps(model, target));
    print_model(model);
    for (const double speed : speeds(kernels, 0.1)) std::printf(" %.3g |", speed);

    std::vector<Workload> ensembles{ensemble_sweeps(model, Shape::plain)};
    for (const Shape shape : kShapes) ensembles.push_back(ensemble_sweeps(model, shape));
    const std::vector<double> found = speeds(ensembles, 0.1);
    for (std::size_t k = 1; k < found.size(); ++k) std::printf(" %.2f |", found[k] / found[0]);
    std::puts("");
  }
}

}  // namespace pottsnuc
