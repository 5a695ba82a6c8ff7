#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "ffs/estimates.hpp"
#include "methods/direct/direct_sampler.hpp"

namespace pottsnuc::ffs {
namespace {

/// Times of a few thousand sweeps, of which growth takes under 1%.
constexpr std::array<Parameters, 6> kWithinReachOfBoth{{
    {2, 12, 0.5, 0.95},
    {2, 12, 0.5, -1, Rule::metropolis, Order::random},
    {3, 12, 0.5, 1.4},
    {3, 12, 0.5, -1.25},
    {15, 12, 0.5, 3.9},
    {15, 12, 0.5, -2.9},
}};

Measured direct_time(RunSettings settings, int runs) {
  settings.method = "direct";
  const auto sampler = make_direct_sampler(settings);
  std::vector<double> times;
  for (int run = 0; run < runs; ++run) {
    const Outcome outcome = run_to_end(*sampler, request_for(settings, run));
    times.push_back(static_cast<double>(outcome.summary.time));
  }
  return mean_of(times);
}

void expect_direct_time(const RunSettings& settings, int runs, int estimates) {
  const double precision = std::hypot(default_error(estimates), 1.1 / std::sqrt(runs));
  expect_agreement(time_of(settings, estimates), direct_time(settings, runs), precision);
}

TEST(Direct, RunsAgreeForEachQAndSign) {
  for (const Parameters& model : kWithinReachOfBoth)
    expect_direct_time(ffs_settings(model), 1000, 32);
}

TEST(SlowDirect, RunsAgreeForEachQAndSignToAboutOnePercent) {
  for (const Parameters& model : kWithinReachOfBoth) {
    expect_direct_time(ffs_settings(model), 20'000, 800);
  }
}

TEST(Direct, RunsAgreeWhenSpinsAreCounted) {
  RunSettings settings = ffs_settings(kWithinReachOfBoth[3]);
  settings.options.set(&FfsSettings::order_parameter, OrderParameter::spins);
  expect_direct_time(settings, 1000, 32);
}

TEST(Direct, RunsAgreeAtAnotherThreshold) {
  // Below the top of the barrier, so the threshold decides the time.
  RunSettings settings = ffs_settings({2, 10, 0.5, 0.3});
  settings.threshold = 0.95;
  expect_direct_time(settings, 1000, 64);
}

TEST(SlowDirect, RunsAgreeWithNoBarrierToATenthOfAPercent) {
  expect_direct_time(ffs_settings({2, 16, 0.5, 2}), 100'000, 1500);
}

TEST(Direct, RunsAgreeEvenWithNoBarrier) {
  expect_direct_time(ffs_settings({2, 16, 0.5, 2}), 4000, 64);
}

TEST(Direct, RunsAgreeWhereTwoCompartmentsNucleateInTurn) {
  // The flux run is far shorter than the wait for either, and 1/rate is a third of the time.
  RunSettings settings = ffs_settings({2, 10, 0.5, 1.05});
  std::vector<std::uint8_t> walls(100);
  std::fill_n(walls.begin(), 10, 1);
  std::fill_n(walls.begin() + 50, 10, 1);
  settings.layout = {Boundary::periodic, {}, Grid(walls)};
  settings.threshold = 0.4;
  expect_direct_time(settings, 400, 16);
}

RunSettings quench_of(const Parameters& model, KernelKind kernel = KernelKind::dense) {
  RunSettings settings = ffs_settings(model);
  settings.start = Start::disordered;
  settings.kernel = kernel;
  return settings;
}

TEST(FromDisorder, TheExactTimeOfASmallLatticeIsMet) {
  // From the absorbing Markov chain. Most lattices decay before any droplet is looked for.
  expect_agreement(time_of(quench_of({5, 3, 0.95, 0}), 300), {2.865721, 0}, 0.005);
}

TEST(FromDisorder, DirectRunsAgree) { expect_direct_time(quench_of({100, 8, 0.94, 0}), 2000, 32); }

void expect_direct_times_with_other_boundaries(int runs, int estimates) {
  for (const Boundary boundary : {Boundary::periodic, Boundary::open}) {
    RunSettings settings = quench_of({30, 5, 0.92, 0}, KernelKind::fast);
    settings.layout.boundary = boundary;
    expect_direct_time(settings, runs, estimates);
  }
}

TEST(FromDisorder, DirectRunsAgreeWithOtherBoundaries) {
  expect_direct_times_with_other_boundaries(1000, 12);
}

TEST(SlowFromDisorder, DirectRunsAgreeWithOtherBoundariesToOnePercent) {
  expect_direct_times_with_other_boundaries(50'000, 300);
}

TEST(SlowFromDisorder, DirectRunsAgreeToHalfAPercent) {
  const RunSettings settings = quench_of({100, 8, 0.94, 0});
  expect_agreement(time_of(settings, 3000), direct_time(settings, 200'000), 0.005);
}

TEST(SlowFromDisorder, DirectRunsAgreeInAFieldAndUnderAnotherRuleAndOrder) {
  expect_direct_time(quench_of({100, 12, 0.96, 0.05}), 3000, 64);
  expect_direct_time(quench_of({20, 6, 0.99, 0, Rule::metropolis, Order::random}, KernelKind::fast),
                     3000, 32);
}

/// The rate on a lattice of side `size`, divided by its sites.
Measured rate_of_a_site(int size, int estimates) {
  const Measured rate = mean_of(rates_of(ffs_settings({2, size, 0.5, 0.5}), estimates));
  return {rate.value / (size * size), rate.relative_error};
}

TEST(Scaling, TheRateGrowsAsTheArea) {
  expect_agreement(rate_of_a_site(48, 12), rate_of_a_site(24, 24), default_error(8));
}

TEST(SlowScaling, TheRateGrowsAsTheAreaOverAFactorOf100) {
  const Measured small = rate_of_a_site(24, 200);
  expect_agreement(rate_of_a_site(64, 100), small, default_error(66));
  expect_agreement(rate_of_a_site(240, 12), small, default_error(11));
}

}  // namespace
}  // namespace pottsnuc::ffs
