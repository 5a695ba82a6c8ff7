// Prints the tables of docs/performance.md.

#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <map>
#include <string>
#include <vector>

#include "timing.hpp"

namespace pottsnuc {
namespace {

struct Regime {
  const char* name;
  std::vector<Parameters> points;
};

const std::vector<Regime> kRegimes{
    {"nucleation", {{2, 31, 0.5, 0.7}, {3, 31, 0.5, 1}, {5, 31, 0.5, -1.4}, {15, 31, 0.5, -2.5}}},
    {"coalescence", {{2, 1001, 0.5, 1}, {3, 1001, 0.5, -1.25}, {15, 1001, 0.5, -3}}},
    {"strong field", {{2, 1001, 0.5, 3}, {3, 1001, 0.5, -3}}}};

void print_regimes() {
  std::puts("| Regime | q, L, h | `fast` | Baseline | Ratio |\n|---|---|---|---|---|");
  for (const Regime& regime : kRegimes) {
    double product = 1;
    for (const Parameters& model : regime.points) {
      const auto [fast, baseline] =
          compare(whole_runs(model, KernelKind::fast), baseline_runs(model), 1);
      std::printf("| %s | %d, %d, %g | %.3g | %.3f | %.1f |\n", regime.name, model.q, model.size,
                  model.field, fast, baseline, fast / baseline);
      product *= fast / baseline;
    }
    std::printf("| **%s** | geometric mean | | | **%.1f** |\n", regime.name,
                std::pow(product, 1.0 / static_cast<double>(regime.points.size())));
  }
}

void print_rules() {
  std::puts("| q, L, h | Order | `heat-bath` | `glauber` | `metropolis` |\n|---|---|---|---|---|");
  for (Parameters model : {kRegimes[0].points[1], kRegimes[1].points[1], kRegimes[2].points[1]}) {
    for (const Order order : {Order::sequential, Order::random}) {
      model.order = order;
      std::printf("| %d, %d, %g | %s |", model.q, model.size, model.field,
                  order == Order::random ? "random" : "sequential");
      for (const Rule rule : {Rule::heat_bath, Rule::glauber, Rule::metropolis}) {
        model.rule = rule;
        const auto [fast, reference] =
            compare(whole_runs(model, KernelKind::fast),
                    fixed_runs(model, KernelKind::reference, model.size > 100 ? 2 : 100), 0.2);
        std::printf(" %.3g (%.0f×) |", fast, fast / reference);
      }
      std::puts("");
    }
  }
}

void print_temperatures() {
  constexpr std::array kTemperatures{0.3, 0.6, 0.8, 1.0, 3.0};
  std::printf("| q, L | Order |");
  for (const double temperature : kTemperatures) std::printf(" %g Tc |", temperature);
  std::puts("\n|---|---|---|---|---|---|---|");
  for (const int q : {2, 5, 20, 255}) {
    for (const int size : {3, 100}) {
      for (const Order order : {Order::sequential, Order::random}) {
        std::printf("| %d, %d | %s |", q, size, order == Order::random ? "random" : "sequential");
        for (const double temperature : kTemperatures) {
          const Parameters model{q, size, temperature, -0.1, Rule::heat_bath, order};
          const std::int64_t sweeps = 200'000 / site_count(model);
          const auto [fast, reference] =
              compare(fixed_runs(model, KernelKind::fast, sweeps),
                      fixed_runs(model, KernelKind::reference, sweeps), 0.1);
          std::printf(" %.1f |", fast / reference);
        }
        std::puts("");
      }
    }
  }
}

void print_sizes() {
  std::puts("| q, h | L | `fast` | Against L = 1001 |\n|---|---|---|---|");
  for (const Parameters& small : {kRegimes[1].points[0], kRegimes[1].points[1]}) {
    for (const int size : {3001, 10'000}) {
      Parameters large = small;
      large.size = size;
      const auto [speed, usual] = compare(fixed_runs(large, KernelKind::fast, 20),
                                          fixed_runs(small, KernelKind::fast, 20), 0.5);
      std::printf("| %d, %g | %d | %.3g | %.2f |\n", small.q, small.field, size, speed,
                  speed / usual);
    }
  }
}

void print_targets() {
  std::puts("| Instruction set | Nucleation | Coalescence | Strong field |\n|---|---|---|---|");
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if (target == HWY_SSSE3) continue;  // served by the plain code
    hwy::SetSupportedTargetsForTest(target);
    std::printf("| %s |", hwy::TargetName(target));
    for (const Regime& regime : kRegimes) {
      const Parameters& model = regime.points[0];
      const auto [fast, baseline] =
          compare(whole_runs(model, KernelKind::fast), baseline_runs(model), 0.5);
      std::printf(" %.1f |", fast / baseline);
    }
    std::puts("");
  }
  hwy::SetSupportedTargetsForTest(0);
}

/// For compare_mcising.py.
void print_metropolis() {
  for (const Regime& regime : kRegimes) {
    Parameters model = regime.points[0];
    model.rule = Rule::metropolis;
    const Workload runs = whole_runs(model, KernelKind::fast);
    std::printf("%d %g %g\n", model.size, model.field, compare(runs, runs, 0.3).first);
  }
}

}  // namespace
}  // namespace pottsnuc

int main(int argc, char** argv) {
  const std::map<std::string, void (*)()> tables{
      {"regimes", pottsnuc::print_regimes},           {"rules", pottsnuc::print_rules},
      {"temperatures", pottsnuc::print_temperatures}, {"sizes", pottsnuc::print_sizes},
      {"targets", pottsnuc::print_targets},           {"metropolis", pottsnuc::print_metropolis}};
  if (argc != 2 || !tables.contains(argv[1])) {
    std::fputs("usage: pottsnuc_benchmark regimes|rules|temperatures|sizes|targets|metropolis\n",
               stderr);
    return 2;
  }
  tables.at(argv[1])();
}
