// Whole ensemble estimates against exact times, direct runs and forward flux.
#include <cstdio>
#include <numeric>

#include "ensemble/estimates.hpp"
#include "methods/ffs/ffs_estimate.hpp"
#include "methods/ffs/ffs_sampler.hpp"
#include "physics/exact_lattices.hpp"
#include "physics/known_times.hpp"

namespace pottsnuc::ensemble {
namespace {

/// With this relative error, a mean that is wrong by 2% is over kSigmas errors away.
constexpr double kSharp = 0.0045;
constexpr double kLargestBias = 0.005;

/// The 95% confidence interval of the ratio must lie within the largest bias of 1.
void expect_no_bias(Measured found, Measured known) {
  const double bias = found.value / known.value - 1;
  const double error = std::hypot(found.error, known.error) / known.value;
  std::printf("bias %.3f%% ± %.3f%%\n", 100 * bias, 100 * error);
  EXPECT_LT(std::abs(bias) + 2 * error, kLargestBias);
}

TEST(EnsembleAccuracy, MatchesTheExactTimesWithNoCommonBias) {
  std::vector<double> ratios;
  for (const KnownTime& exact : kExactTimes) {
    if (exact.mean > 1e4) continue;  // These need many more estimates, and have slow tests.
    SCOPED_TRACE(exact.mean);
    const Estimate found = pooled(estimates_of({.model = exact.model}, 50, kSharp));
    expect_sharp_agreement(measured(found), {exact.mean});
    // These times are nearly exponential, so D[t] has about the error of the mean.
    expect_agreement({found[kDispersion].value, found.error}, {exact.dispersion});
    ratios.push_back(found.mean / exact.mean);
  }
  expect_no_bias(mean_of(ratios), {1});
}

TEST(EnsembleAccuracy, MatchesTheExactTimesWithBoundariesAndImpurities) {
  int tested = 0;
  for (const ExactLattice& exact : exact_lattices()) {
    if (exact.basin) continue;
    SCOPED_TRACE(exact.row);
    expect_sharp_agreement(measured(pooled(estimates_of(exact.settings, 50, kSharp))),
                           {exact.value});
    ++tested;
  }
  EXPECT_EQ(tested, 9);
}

TEST(SlowEnsemble, MatchesAnExactTimeThatRareSweepsDecide) {
  // The time is from the lattice's Markov chain. Without splitting within sweeps, the usual
  // estimate is 50% too long.
  const RunSettings settings{.model = {2, 3, 0.27, 0.5}, .layout = {Boundary::periodic, {}, {}}};
  expect_sharp_agreement(measured(pooled(estimates_of(settings, 50, kSharp))), {6.615e8});
}

TEST(EnsembleAccuracy, GivesTheSurvivalCurveOfDirectRunsAtAnyThreshold) {
  for (const double threshold : {0.15, 0.8}) {
    const RunSettings settings{.model = {3, 8, 0.7, -1.2, Rule::glauber, Order::random},
                               .threshold = threshold};
    std::vector<double> times = direct_times(settings, 20'000);
    const auto estimates = estimates_of(settings, 100);
    expect_agreement(measured(pooled(estimates)), mean_of(times));

    constexpr std::int64_t kTime = 25;
    std::vector<double> survivals;
    for (const EnsembleEstimate& estimate : estimates) {
      const auto sample = std::ranges::find(estimate.curve, kTime, &SurvivalSample::time);
      ASSERT_NE(sample, estimate.curve.end());
      survivals.push_back(sample->survival);
    }
    for (double& time : times) time = time > kTime ? 1 : 0;
    expect_agreement(mean_of(survivals), mean_of(times));
  }
}

TEST(EnsembleAccuracy, ASeedThatMayDissolveLeavesTheRateOfThePlainLattice) {
  // The seed's own decays outnumber those by nucleation for a long time, and must not be taken for
  // the steady rate.
  RunSettings settings{.model = {2, 12, 0.6, 0.5}};
  const Estimate plain = pooled(estimates_of(settings, 40));
  std::vector<std::uint8_t> states(144);
  for (int site = 0; site < 16; ++site) states[site / 4 * 12 + site % 4] = kFieldState;
  settings.layout.lattice = Grid(states);
  const Estimate seeded = pooled(estimates_of(settings, 40));
  expect_agreement({seeded[kWait].value, seeded[kWait].error},
                   {plain[kWait].value, plain[kWait].error});
  EXPECT_LT(seeded.mean, 0.8 * plain.mean);
  EXPECT_GT(seeded[kDispersion].value, 1.2 * seeded.mean);
}

TEST(SlowEnsemble, WaitsForTheRateOfTwoNucleationsInSequence) {
  // Pinned walls divide the lattice into two rooms, and the threshold needs both. The rate rises
  // for as long as the first one takes.
  RunSettings settings{.model = {2, 16, 0.5, 1.1}, .threshold = 0.3};
  std::vector<std::uint8_t> walls(256);
  for (std::size_t site = 7; site < walls.size(); site += 8) walls[site] = 1;
  settings.layout = {Boundary::periodic, {}, Grid(walls)};
  expect_sharp_agreement(measured(pooled(estimates_of(settings, 40, 0.003))),
                         mean_of(direct_times(settings, 60'000)));
}

TEST(SlowEnsemble, HasNoBiasWithOneFewOrManyDroplets) {
  constexpr double kDirectError = 0.001;
  for (const Parameters& model : {Parameters{2, 12, 0.5, 1},
                                  {2, 31, 0.5, 1.15},
                                  {2, 64, 0.5, 1.4},
                                  {3, 16, 0.5, -1.6},
                                  {2, 10, 0.8, 0.4, Rule::metropolis, Order::random}}) {
    const Estimate found = pooled(estimates_of({.model = model}, 100, 0.0006));
    const auto runs =
        static_cast<int>(std::pow(found[kDispersion].value / found.mean / kDirectError, 2));
    const std::vector<double> times = nucleation_times(model, runs);
    std::printf("L = %d, D/t = %.2f: ", model.size, found[kDispersion].value / found.mean);
    expect_no_bias(measured(found), mean_of(times));
    expect_agreement({found[kDispersion].value, 2 * found.error}, dispersion_of(times));
  }
}

TEST(SlowEnsemble, AgreesWithForwardFluxOnRareNucleation) {
  RunSettings settings{.model = {2, 16, 0.6, 0.35}};
  settings.options.set(&FfsSettings::droplets, 0);
  const auto sampler = make_ffs_sampler(settings);
  std::vector<double> rates;
  while (rates.size() < 100 || mean_of(rates).error > 0.004 * mean_of(rates).value) {
    rates.push_back(
        run_to_end(*sampler, nth_request(settings, rates.size())).result<FfsEstimate>().rate);
  }
  const Estimate found = pooled(estimates_of(settings, 100, 0.0025));
  const Measured wait = found[kWait];
  expect_sharp_agreement({1 / wait.value, wait.error / wait.value / wait.value}, mean_of(rates));
}

TEST(SlowEnsemble, MatchesTheExactTimeWhereEstimatesScatterWidely) {
  const KnownTime& exact = *std::ranges::find(kExactTimes, 32488.71, &KnownTime::mean);
  expect_sharp_agreement(measured(pooled(estimates_of({.model = exact.model}, 100, kSharp))),
                         {exact.mean});
}

TEST(SlowEnsemble, OneAndTwoErrorsCoverTheTruthAsOftenAsTheyShould) {
  constexpr std::size_t kPoints = 300;
  constexpr std::size_t kReplicas = 20;
  // These are the coverages of Student's distribution with 19 degrees of freedom.
  constexpr std::array kCoverages{0.670, 0.940};
  for (const Parameters& model :
       {Parameters{2, 4, 0.5, 1.5}, {2, 10, 0.5, 0.7}, {2, 24, 0.5, 1.5}}) {
    const auto all = estimates_of({.model = model}, kPoints * kReplicas);
    // The mean of all estimates serves as the truth, since other tests bound its bias.
    const double truth = pooled(all).mean;
    for (const int errors : {1, 2}) {
      double covered = 0;
      for (std::size_t point = 0; point < kPoints; ++point) {
        const Estimate found = pooled(std::span(all).subspan(point * kReplicas, kReplicas));
        if (std::abs(found.mean - truth) <= errors * found.error) covered += 1.0 / kPoints;
      }
      const double expected = kCoverages.at(errors - 1);
      std::printf("L = %d: %d errors cover %.3f\n", model.size, errors, covered);
      EXPECT_NEAR(covered, expected, kSigmas * std::sqrt(expected * (1 - expected) / kPoints));
    }
  }
}

}  // namespace
}  // namespace pottsnuc::ensemble
