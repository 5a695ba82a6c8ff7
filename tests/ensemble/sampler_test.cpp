// The parts of the ensemble, its checkpoints, and what it does where it cannot give a time.
#include <hwy/targets.h>

#include "ensemble/estimates.hpp"
#include "methods/ensemble/schedule.hpp"
#include "methods/ensemble/walkers.hpp"

namespace pottsnuc::ensemble {
namespace {

TEST(QuickResampler, KeepsEachBinsWeightExactlyAndEachWalkersOnAverage) {
  SplitMix random(1);
  Walkers before;
  const std::vector<double> importances{1, 30, 1000};
  std::array<double, 3> bin_weights{};
  double scores = 0;
  for (int lane = 0; lane < kLanes; ++lane) {
    const int bin = lane % 3;
    before.bins[lane] = static_cast<Bin>(bin);
    before.weights[lane] = std::pow(lane % 7, 3) / importances[bin];
    before.basin_times[lane] = lane % 7;  // This labels the walkers by their weight.
    bin_weights.at(bin) += before.weights[lane];
    scores += before.weights[lane] * importances[bin];
  }
  const auto score_with_label = [&](const Walkers& walkers, int label) {
    double total = 0;
    for (int lane = 0; lane < kLanes; ++lane) {
      if (walkers.basin_times[lane] == label)
        total += walkers.weights[lane] * importances[walkers.bins[lane]];
    }
    return total;
  };

  Resampler resampler;
  std::vector<double> light_scores;
  for (int trial = 0; trial < 400; ++trial) {
    Walkers after = before;
    ASSERT_GT(resampler.resample(after, importances, scores, random).size(), 100U);
    std::array<double, 3> found{};
    for (int lane = 0; lane < kLanes; ++lane) found.at(after.bins[lane]) += after.weights[lane];
    for (int bin = 0; bin < 3; ++bin) ASSERT_NEAR(found.at(bin) / bin_weights.at(bin), 1, 1e-12);
    light_scores.push_back(score_with_label(after, 3));
  }
  expect_sharp_agreement(mean_of(light_scores), {score_with_label(before, 3)});
}

TEST(QuickSchedule, AConstantHazardGivesTheGeometricDistribution) {
  for (const double hazard : {0.3, 1e-3, 1e-200}) {
    Schedule schedule;
    while (!schedule.has_ended()) schedule.record({hazard, 10 * hazard});
    const Estimate found = pooled({&schedule.estimate(), 1});
    EXPECT_NEAR(found.mean * hazard, 1, 1e-9);
    EXPECT_NEAR(found[kDispersion].value * hazard, std::sqrt(1 - hazard), 1e-9);
    EXPECT_NEAR(found[kWait].value * hazard, 1, 1e-9);
  }
}

TEST(QuickSchedule, AFluxThroughALongLivedIntermediateStateIsNeverTakenAsSteady) {
  // The intermediate state fills at a constant rate, so its walkers left the basin at uniform
  // times.
  Schedule schedule;
  for (int time = 1; time < 20'000; ++time)
    schedule.record({1e-20 * time, 1e-20 * time * time / 2});
  EXPECT_TRUE(schedule.awaits_steady_state());
}

TEST(QuickSchedule, DiscardsAMeasurementWhoseTransitTimeIsTooLong) {
  constexpr double kRate = 1e-20;
  Schedule schedule;
  while (schedule.awaits_steady_state()) schedule.record({kRate, 10 * kRate});
  while (!schedule.awaits_steady_state() && !schedule.has_ended()) {
    schedule.record({kRate, 1000 * kRate});
  }
  ASSERT_FALSE(schedule.has_ended());
  while (!schedule.has_ended()) schedule.record({2 * kRate, 2000 * kRate});
  EXPECT_GT(schedule.estimate().burn_in, 3000);
  EXPECT_NEAR(schedule.estimate().rate / kRate, 2, 1e-9);
}

TEST(QuickSchedule, DiscardsTheFluxOfTheLastSeedsAndKeepsATinySurvival) {
  Schedule schedule({}, true, kUsualBurnIns);
  schedule.record({.hazard = 1, .grown = 1, .dissolved = 1e-30, .seeded = 1e-33, .left = 1e-30});
  EXPECT_EQ(schedule.estimate().survival, 1e-30);
  for (int time = 0; time < 1000; ++time) {
    schedule.record({.hazard = 1e-6, .transit = 1e-6, .grown = 1e-6, .seeded = 1e-3});
  }
  EXPECT_FALSE(schedule.has_ended());
  EXPECT_GT(schedule.discards(), 0);
}

TEST(QuickPooling, TrustsARareDissolvingOnlyIfTheReplicasAgreeOnIt) {
  std::vector<EnsembleEstimate> estimates(6);
  for (EnsembleEstimate& estimate : estimates) estimate.dissolved = 1e-20;
  EXPECT_TRUE(pooled(estimates).includes_dissolved_seeds);
  estimates[0].dissolved = 1e-17;
  EXPECT_FALSE(pooled(estimates).includes_dissolved_seeds);

  // Their disagreement is harmless if the lattice does not last long without the seed.
  for (const double rate : {1e-18, 1e-8}) {
    for (EnsembleEstimate& estimate : estimates) {
      estimate.ending = EnsembleEnding::steady;
      estimate.area = 50;
      estimate.survival = estimate.dissolved;
      estimate.rate = rate;
    }
    EXPECT_EQ(pooled(estimates).includes_dissolved_seeds, rate == 1e-8);
  }
}

TEST(QuickPooling, FindsADriftingRateAndAHeavyTail) {
  std::vector<EnsembleEstimate> estimates(20);
  for (std::size_t k = 0; k < estimates.size(); ++k) {
    estimates[k].ending = EnsembleEnding::steady;
    estimates[k].rate = k % 2 == 0 ? 1.1e-9 : 0.9e-9;
    estimates[k].early_rate = 1e-9;
  }
  EXPECT_FALSE(rate_drifts(estimates));
  EXPECT_FALSE(has_heavy_tail(estimates));
  for (EnsembleEstimate& estimate : estimates) estimate.early_rate = 0.8e-9;
  EXPECT_TRUE(rate_drifts(estimates));
  estimates[0].rate = 2e-8;
  EXPECT_TRUE(has_heavy_tail(estimates));
}

void expect_same_after_pauses(const RunSettings& settings) {
  const RunRequest request = nth_request(settings, 0);
  const EnsembleEstimate whole = estimates_of(settings, 1).front();
  ASSERT_EQ(whole.ending, EnsembleEnding::steady);

  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  auto sampler = make_ensemble_sampler(settings);
  run_to_end(*sampler, nth_request(settings, 1));
  sampler->start(request);
  for (std::size_t step = 0; !sampler->advance(23); ++step) {
    const Bytes state = sampler->save();
    hwy::SetSupportedTargetsForTest(targets[step % targets.size()]);
    sampler = make_ensemble_sampler(settings);
    hwy::SetSupportedTargetsForTest(0);
    sampler->restore(request, state);
  }
  EXPECT_EQ(sampler->finish().result<EnsembleEstimate>(), whole);
}

TEST(QuickEnsemble, PausesCheckpointsAndInstructionSetsDoNotChangeTheResult) {
  const RunSettings warm{.model = {3, 6, 0.7, -0.9, Rule::heat_bath, Order::random}};
  ASSERT_FALSE(splits_within_sweeps(warm));
  expect_same_after_pauses(warm);

  RunSettings cold{.model = {3, 3, 0.3, -1}};
  cold.layout.lattice = Grid({0, 0, 1, 1, 1, 1, 1, 1, 1});
  ASSERT_TRUE(splits_within_sweeps(cold));
  expect_same_after_pauses(cold);
}

/// Observes walkers of which the first has lingered in `bin`, with a weight that changes by the
/// factor `trend` each time. The rest are in the median bin, which is 1.
bool is_negligible(int bin, double weight, double trend, double rate) {
  Lingering lingering(3, 1, 100);
  Walkers walkers;
  std::ranges::fill(walkers.bins, 1);
  walkers.bins[0] = static_cast<Bin>(bin);
  for (int time = 200; time <= 500; time += 100, weight *= trend) {
    std::ranges::fill(walkers.basin_times, time);
    walkers.basin_times[0] = 0;
    walkers.weights[0] = weight;
    lingering.observe(walkers, time);
  }
  return lingering.is_negligible(rate, 500);
}

TEST(QuickLingering, AStateAboveTheBasinMattersIfItFillsFasterThanTheLatticeDecays) {
  EXPECT_FALSE(is_negligible(2, 1e-12, 1.5, 1e-14));
  EXPECT_TRUE(is_negligible(2, 1e-12, 1.5, 1e-9));
}

TEST(QuickLingering, AStateBelowTheBasinMattersUnlessItsShareIsSmallAndFalls) {
  EXPECT_FALSE(is_negligible(0, 1e-20, 1, 0.1));
  EXPECT_FALSE(is_negligible(0, 0.1, 0.2, 0.1));
  EXPECT_TRUE(is_negligible(0, 0.001, 0.2, 0.1));
}

TEST(QuickEnsemble, RefusesTheCheckpointOfAnotherRunOrSize) {
  const RunSettings settings{.model = {2, 6, 0.5, 1}};
  const RunRequest request = nth_request(settings, 0);
  const auto sampler = make_ensemble_sampler(settings);
  sampler->start(request);
  sampler->advance(5);
  const Bytes state = sampler->save();
  EXPECT_THROW(sampler->restore(nth_request(settings, 1), state), DecodeError);
  EXPECT_THROW(sampler->restore(request, ByteView(state).first(state.size() - 1)), DecodeError);
  EXPECT_THROW(make_ensemble_sampler({.model = {2, 7, 0.5, 1}})->restore(request, state),
               DecodeError);
}

TEST(QuickEnsemble, AFrozenLatticeEndsWithOnlyALowerBound) {
  const RunSettings settings{.model = {2, 4, 0.002, 1}};
  const auto sampler = make_ensemble_sampler(settings, 1e8);
  const auto estimate = run_to_end(*sampler, nth_request(settings, 0)).result<EnsembleEstimate>();
  EXPECT_EQ(estimate.ending, EnsembleEnding::unsteady);
  EXPECT_LT(sampler->work(), 1e7);
  const Estimate found = pooled({&estimate, 1});
  EXPECT_TRUE(std::isnan(found.mean));
  EXPECT_EQ(found.lower_bound, static_cast<double>(sampler->sweeps()));
}

TEST(EnsembleSteadyState, ASteadyFluxIsNotEnoughWhileAnotherRouteIsStillFilling) {
  // Pinned walls make one large room and two small ones, where vacancies ease nucleation. The large
  // room gives a steady flux, but over half of the decays need both small ones, and come later.
  constexpr int kSize = 24;
  RunSettings settings{.model = {2, kSize, 0.38, 0.92}, .threshold = 0.6};
  std::vector<std::uint8_t> states(kSize * kSize);
  std::vector<std::uint8_t> walls(states.size());
  for (const int row : {0, 6, 12}) std::fill_n(walls.begin() + row * kSize, kSize, 1);
  std::fill_n(states.begin() + 6 * kSize + 3, 3, kVacancy);
  std::fill_n(walls.begin() + 6 * kSize + 3, 3, 0);
  settings.layout = {Boundary::periodic, Grid(states), Grid(walls)};
  const auto sampler = make_ensemble_sampler(settings, 1e9);
  const auto estimate = run_to_end(*sampler, nth_request(settings, 0)).result<EnsembleEstimate>();
  EXPECT_EQ(estimate.ending, EnsembleEnding::unsteady);
  EXPECT_GT(sampler->transit_time(), 0);
  EXPECT_GT(estimate.end, 20 * sampler->transit_time());
}

TEST(QuickEnsemble, ALatticeThatDecaysAtOnceTakesOneSweep) {
  const Estimate found = pooled(estimates_of({.model = {5, 4, 0.5, 1000}}, 2));
  EXPECT_EQ(found.mean, 1);
  EXPECT_EQ(found[kDispersion].value, 0);
}

TEST(QuickEnsemble, AVeryLowTemperatureIsTooColdUnlessTheFieldIsStrong) {
  EXPECT_TRUE(is_too_cold({2, 4, 0.25, 1}));
  EXPECT_TRUE(is_too_cold({3, 3, 0.25, -1}));
  EXPECT_FALSE(is_too_cold({2, 48, 0.5, 0.1}));
  EXPECT_FALSE(is_too_cold({2, 48, 0.25, 4}));
}

TEST(QuickEnsemble, NeedsUnder50MBAtSize64) {
  EXPECT_LT(bytes_needed({.model = {255, 64, 0.5, 1}}), 50e6);
  const RunSettings settings{.model = {255, 16, 0.5, 1}};
  const auto sampler = make_ensemble_sampler(settings);
  sampler->start(nth_request(settings, 0));
  EXPECT_LT(8 * static_cast<double>(sampler->save().size()), bytes_needed(settings));
}

}  // namespace
}  // namespace pottsnuc::ensemble
