// The exact mean times come from solving the absorbing Markov chain of all states of the lattice.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "ffs/estimates.hpp"
#include "physics/exact_lattices.hpp"

namespace pottsnuc::ffs {
namespace {

struct ExactTime {
  Parameters model;
  double mean;
};

constexpr std::array<ExactTime, 2> kTimesNear1e11{{
    {{2, 4, 0.25, 1}, 1.152113e11},
    {{3, 3, 0.25, -1, Rule::glauber}, 5.948203e10},
}};

constexpr std::array<ExactTime, 7> kTimesOfEachRuleAndOrder{{
    {{2, 4, 0.5, 1.5}, 241.4808},
    {{3, 3, 0.5, -2}, 121.0615},
    {{4, 3, 0.7, 1, Rule::glauber}, 595.7784},
    {{3, 3, 0.5, 2, Rule::metropolis}, 599.0515},
    {{2, 3, 0.5, 1.5, Rule::heat_bath, Order::random}, 330.9415},
    {{3, 3, 0.5, -2, Rule::glauber, Order::random}, 394.0298},
    {{2, 3, 0.8, 0.5, Rule::metropolis, Order::random}, 49.39267},
}};

constexpr ExactTime kHighBarrier{{2, 4, 0.5, 0.5}, 32488.71};

void expect_exact_times(std::span<const ExactTime> rows, std::int64_t trials, int estimates,
                        double precision) {
  for (const auto& [model, mean] : rows) {
    expect_agreement(time_of(ffs_settings(model, trials), estimates), {mean}, precision);
  }
}

TEST(Exact, TimesNear1e11AreReached) { expect_exact_times(kTimesNear1e11, 0, 6, default_error(6)); }

TEST(SlowExact, TimesNear1e11AreReachedToAFewPercent) {
  expect_exact_times(kTimesNear1e11, 0, 64, default_error(64));
}

TEST(Exact, EveryRuleAndOrderGivesTheExactTime) {
  expect_exact_times(kTimesOfEachRuleAndOrder, 4000, 24, 0.012);
}

TEST(SlowExact, EveryRuleAndOrderGivesTheExactTimeToAFifthOfAPercent) {
  expect_exact_times(kTimesOfEachRuleAndOrder, 20'000, 64, 0.003);
}

void expect_exact_lattices(OrderParameter order_parameter, std::int64_t trials, int estimates,
                           double precision) {
  for (const ExactLattice& exact : exact_lattices()) {
    if (exact.basin || exact.settings.has_seed_droplet()) continue;
    SCOPED_TRACE(exact.row);
    RunSettings settings = ffs_settings(exact.settings.model, trials);
    settings.layout = exact.settings.layout;
    settings.options.set(&FfsSettings::order_parameter, order_parameter);
    // Estimates over the one high barrier have more than twice the spread of the others.
    const int factor = exact.value > 1000 ? 4 : 1;
    expect_agreement(time_of(settings, factor * estimates), {exact.value}, precision);
  }
}

TEST(Exact, BoundariesAndImpuritiesGiveTheExactTime) {
  expect_exact_lattices(OrderParameter::droplet, 2000, 24, 0.02);
}

TEST(SlowExact, BoundariesAndImpuritiesGiveTheExactTimeToHalfAPercent) {
  expect_exact_lattices(OrderParameter::automatic, 10'000, 40, 0.005);
  expect_exact_lattices(OrderParameter::droplet, 10'000, 40, 0.005);
}

TEST(Exact, TheLargestDropletGivesTheSameTime) {
  const auto& [model, mean] = kTimesOfEachRuleAndOrder[1];
  RunSettings settings = ffs_settings(model, 4000);
  settings.options.set(&FfsSettings::order_parameter, OrderParameter::droplet);
  expect_agreement(time_of(settings, 64), {mean}, 0.005);
}

TEST(Exact, TheUsersBasinAndInterfacesGiveTheSameTime) {
  const auto& [model, mean] = kTimesOfEachRuleAndOrder[0];
  RunSettings settings = ffs_settings(model, 1000);
  settings.options.set(&FfsSettings::basin, 1);
  settings.options.set(&FfsSettings::interfaces, {3, 4, 6});
  expect_agreement(time_of(settings, 128), {mean}, 0.005);
}

// Stopping at a number of successes, or dropping the estimates that die out, would show here.
TEST(Exact, EstimatesOfVeryFewTrialsAreUnbiasedWithTheirZeros) {
  const auto& [model, mean] = kTimesOfEachRuleAndOrder[0];
  const std::vector<double> rates = rates_of(ffs_settings(model, 3), 3000);
  EXPECT_GT(std::ranges::count(rates, 0.0), 300);
  expect_agreement(mean_of(rates), {1 / mean}, 0.03);
}

void expect_coverage(const ExactTime& exact, std::int64_t trials, int campaigns) {
  constexpr int kReplicas = 16;
  const auto rates = rates_of(ffs_settings(exact.model, trials), campaigns * kReplicas);
  expect_agreement(mean_of(rates), {1 / exact.mean}, default_error(campaigns * kReplicas));

  // Student's t with 15 degrees of freedom.
  for (const auto& [errors, claimed] : {std::pair{1, 0.667}, std::pair{2, 0.936}}) {
    double covered = 0;
    for (auto first = rates.begin(); first != rates.end(); first += kReplicas) {
      const Measured rate = mean_of({first, first + kReplicas});
      const double time = 1 / rate.value;
      if (std::abs(time - exact.mean) <= errors * rate.relative_error * time) ++covered;
    }
    std::printf("%d standard errors cover %.3f\n", errors, covered / campaigns);
    EXPECT_NEAR(covered / campaigns, claimed, 3 * std::sqrt(claimed * (1 - claimed) / campaigns));
  }
}

TEST(Exact, ErrorBarsCoverTheExactTimeAsOftenAsTheyClaim) {
  expect_coverage(kTimesOfEachRuleAndOrder[0], 100, 100);
}

TEST(SlowExact, ErrorBarsCoverTheExactTimeOverAHighBarrier) {
  expect_coverage(kHighBarrier, 0, 300);
}

}  // namespace
}  // namespace pottsnuc::ffs
