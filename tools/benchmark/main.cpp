// Measures the kernels, and prints the tables of the manual's page on performance.

#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <map>
#include <numeric>
#include <string>
#include <vector>

#include "dense_table.hpp"
#include "ensemble_table.hpp"
#include "free_energy_table.hpp"
#include "sampling/settings.hpp"
#include "speed_map.hpp"

namespace pottsnuc {
namespace {

/// Prints a line with the baseline's speed and the ratio to it for each instruction set.
std::vector<double> print_point(const MapRow& row, const Runs& runs,
                                const std::vector<std::int64_t>& targets, double seconds) {
  std::vector<Workload> workloads;
  workloads.reserve(targets.size() + 1);
  for (const std::int64_t target : targets) workloads.push_back(fast_runs(runs, target));
  workloads.push_back(baseline_runs(runs));
  std::vector<double> ratios = speeds(workloads, seconds);
  const double baseline = ratios.back();
  ratios.pop_back();
  std::printf("| %s | %d, %d, %g, %g | %.3f |", row.name.data(), runs.model.q, runs.model.size,
              runs.model.temperature, runs.model.field, baseline);
  for (double& ratio : ratios) std::printf(" %.1f |", ratio /= baseline);
  std::puts("");
  std::fflush(stdout);
  return ratios;
}

/// Of the rows whose names begin with `prefix`.
void print_map(const std::string& prefix) {
  const std::vector<std::int64_t> targets = main_targets();
  print_header(with_names({"Row", "q, L, T/Tc, h", "Baseline"}, targets));
  std::vector<std::pair<std::string_view, std::vector<double>>> means;
  for (const MapRow& row : kSpeedMap) {
    if (!row.name.starts_with(prefix)) continue;
    std::vector<double> mean(targets.size(), 1);
    for (const Runs& runs : row.points) {
      const std::vector<double> ratios = print_point(row, runs, targets, 0.4);
      for (std::size_t k = 0; k < mean.size(); ++k) {
        mean[k] *= std::pow(ratios[k], 1 / static_cast<double>(row.points.size()));
      }
    }
    means.emplace_back(row.name, mean);
  }
  std::puts("");
  print_header(with_names({"Geometric mean"}, targets));
  for (const auto& [name, mean] : means) {
    std::printf("| %s |", name.data());
    for (const double ratio : mean) std::printf(" %.1f |", ratio);
    std::puts("");
  }
}

/// The points of the speed map on lattices that are not plain, as ratios to the baseline.
void print_lattices(const std::string& prefix) {
  constexpr std::array kShapes{Shape::periodic, Shape::open, Shape::pinned, Shape::diluted};
  std::vector<std::string> columns{"Row", "q, L, T/Tc, h", "Baseline"};
  for (const Shape shape : kShapes)
    columns.emplace_back(kShapeNames[static_cast<std::size_t>(shape)]);
  print_header(columns);
  for (const MapRow& row : kSpeedMap) {
    if (!row.name.starts_with(prefix)) continue;
    for (Runs runs : row.points) {
      // Runs are cut off, since a few whole ones of the baseline would take seconds.
      runs.max_sweeps = std::min(runs.max_sweeps, 20'000'000 / site_count(runs.model));
      std::vector<Workload> workloads{baseline_runs(runs)};
      for (const Shape shape : kShapes) {
        runs.shape = shape;
        workloads.push_back(fast_runs(runs));
      }
      const std::vector<double> found = speeds(workloads, 0.04);
      std::printf("| %s | %d, %d, %g, %g | %.3f |", row.name.data(), runs.model.q, runs.model.size,
                  runs.model.temperature, runs.model.field, found[0]);
      for (std::size_t k = 1; k < found.size(); ++k) std::printf(" %.1f |", found[k] / found[0]);
      std::puts("");
    }
  }
}

/// The speed of periodic lattices as a share of the helical speed, over the speed map.
void print_boundaries(const std::string& prefix) {
  print_header({"Row", "q, L, T/Tc, h", "Helical", "Periodic, as a share"});
  std::vector<double> logarithms;
  for (const MapRow& row : kSpeedMap) {
    if (!row.name.starts_with(prefix)) continue;
    for (const Runs& helical : row.points) {
      const std::vector<double> found = speeds(
          {fast_runs(helical), fast_runs({helical.model, helical.max_sweeps, Shape::periodic})},
          0.3);
      std::printf("| %s | %d, %d, %g, %g | %.3f | %.2f |\n", row.name.data(), helical.model.q,
                  helical.model.size, helical.model.temperature, helical.model.field, found[0],
                  found[1] / found[0]);
      logarithms.push_back(std::log(found[1] / found[0]));
    }
  }
  const double sum = std::accumulate(logarithms.begin(), logarithms.end(), 0.0);
  std::printf("\nPeriodic as a share of helical: geometric mean %.2f, worst point %.2f\n",
              std::exp(sum / static_cast<double>(logarithms.size())),
              std::exp(std::ranges::min(logarithms)));
}

void print_rules() {
  print_header({"q, L, h", "Order", "`heat-bath`", "`glauber`", "`metropolis`"});
  for (Runs runs : {kSpeedMap[0].points[1], kSpeedMap[1].points[1], kSpeedMap[2].points[1]}) {
    for (const Order order : {Order::sequential, Order::random}) {
      runs.model.order = order;
      runs.max_sweeps = 50'000'000 / site_count(runs.model);
      std::vector<Workload> workloads;
      for (const Rule rule : {Rule::heat_bath, Rule::glauber, Rule::metropolis}) {
        runs.model.rule = rule;
        workloads.push_back(fast_runs(runs));
      }
      std::printf("| %d, %d, %g | %s |", runs.model.q, runs.model.size, runs.model.field,
                  name_of(order).data());
      for (const double speed : speeds(workloads, 0.15)) std::printf(" %.3g |", speed);
      std::puts("");
    }
  }
}

void print_temperatures() {
  print_header({"q, L", "Order", "0.3 Tc", "0.6 Tc", "0.7 Tc", "0.9 Tc", "Tc", "3 Tc"});
  for (const Order order : {Order::sequential, Order::random}) {
    for (const auto& [q, size] : {std::pair{2, 8}, {2, 100}, {5, 100}, {20, 100}}) {
      std::printf("| %d, %d | %s |", q, size, name_of(order).data());
      for (const double temperature : {0.3, 0.6, 0.7, 0.9, 1.0, 3.0}) {
        const Runs runs{{q, size, temperature, -0.1, Rule::heat_bath, order}, 200};
        const std::vector<double> found = speeds({fast_runs(runs), baseline_runs(runs)}, 0.05);
        std::printf(" %.*f |", found[0] < 10 * found[1] ? 1 : 0, found[0] / found[1]);
      }
      std::puts("");
    }
  }
}

void print_sizes() {
  print_header({"q, h", "L", "`fast`", "Against L = 1001"});
  for (const Parameters& small : {kSpeedMap[1].points[0].model, kSpeedMap[1].points[1].model}) {
    for (const int size : {3001, 10'000}) {
      Parameters large = small;
      large.size = size;
      const std::vector<double> found =
          speeds({fast_runs({large, 10}), fast_runs({small, 10})}, 0.3);
      std::printf("| %d, %g | %d | %.3g | %.2f |\n", small.q, small.field, size, found[0],
                  found[0] / found[1]);
    }
  }
}

void print_targets() {
  std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  std::erase(targets, HWY_SSSE3);  // served by the plain code
  print_header(with_names({"Row", "q, L, T/Tc, h", "Baseline"}, targets));
  for (const MapRow& row : kSpeedMap) print_point(row, row.points[0], targets, 0.2);
}

/// For compare_mcising.py.
void print_metropolis() {
  for (Runs runs : {kSpeedMap[0].points[0], kSpeedMap[1].points[0], kSpeedMap[2].points[0]}) {
    runs.model.rule = Rule::metropolis;
    std::printf("%d %g %g\n", runs.model.size, runs.model.field, speeds({fast_runs(runs)}, 0.5)[0]);
  }
}

}  // namespace
}  // namespace pottsnuc

int main(int argc, char** argv) {
  const std::string row = argc == 3 ? argv[2] : "";
  const std::map<std::string, std::function<void()>> tables{
      {"map", [&] { pottsnuc::print_map(row); }},
      {"regimes", [&] { pottsnuc::print_map(row); }},  // its name in version 1.0
      {"lattices", [&] { pottsnuc::print_lattices(row); }},
      {"boundaries", [&] { pottsnuc::print_boundaries(row); }},
      {"rules", pottsnuc::print_rules},
      {"temperatures", pottsnuc::print_temperatures},
      {"sizes", pottsnuc::print_sizes},
      {"targets", pottsnuc::print_targets},
      {"dense", pottsnuc::print_dense_table},
      {"ensemble", [&] { pottsnuc::print_ensemble_gains(row); }},
      {"multispin", pottsnuc::print_multispin_speeds},
      {"free-energy", pottsnuc::print_free_energy_table},
      {"metropolis", pottsnuc::print_metropolis}};
  const auto chosen = [&](const pottsnuc::MapRow& known) { return known.name.starts_with(row); };
  const bool known_row = argc == 3 && std::string(argv[1]) == "ensemble"
                             ? row == "warm" || row == "cold"
                             : std::ranges::any_of(pottsnuc::kSpeedMap, chosen);
  if (argc < 2 || argc > 3 || !tables.contains(argv[1]) || !known_row) {
    std::fputs(
        "usage: pottsnuc_benchmark map [ROW]|lattices [ROW]|boundaries [ROW]|rules|temperatures|"
        "sizes|targets|dense|ensemble [warm|cold]|multispin|free-energy|metropolis\n",
        stderr);
    return 2;
  }
  tables.at(argv[1])();
}
