#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <string>

#include "ffs/estimates.hpp"
#include "methods/ffs/trials.hpp"

namespace pottsnuc::ffs {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

std::string flags_of(const RunSettings& settings) {
  const FfsEstimate estimate = estimate_of(settings);
  return std::string(estimate.no_barrier ? "no_barrier " : "") +
         (estimate.slow_growth ? "slow_growth " : "") +
         (estimate.large_droplet ? "large_droplet " : "");
}

void expect_refusal(const RunSettings& settings, const std::string& words) {
  EXPECT_THAT([&] { estimate_of(settings); }, ThrowsMessage<SamplingError>(HasSubstr(words)));
}

TEST(Flags, ANucleationTimeHasNone) {
  EXPECT_EQ(flags_of(ffs_settings({2, 31, 0.5, 0.6})), "");
  // Here the first flip is the whole barrier.
  EXPECT_EQ(flags_of(ffs_settings({2, 8, 0.1, 20})), "");
}

TEST(Flags, AStrongFieldOrAHighTemperatureLeavesNoBarrier) {
  EXPECT_EQ(flags_of(ffs_settings({2, 31, 0.5, 2.5})), "no_barrier slow_growth ");
  EXPECT_EQ(flags_of(ffs_settings({3, 31, 1.5, 0.1})), "no_barrier slow_growth ");
}

TEST(Flags, GrowthOverALargeLatticeIsSlowBesideTheWait) {
  EXPECT_THAT(flags_of(ffs_settings({2, 64, 0.5, 0.75})), HasSubstr("slow_growth"));
}

TEST(Flags, ADropletCanBeTooLargeForTheLatticeOrTheThreshold) {
  EXPECT_EQ(flags_of(ffs_settings({2, 10, 0.5, 0.2})), "large_droplet ");
  RunSettings settings = ffs_settings({2, 31, 0.5, 0.5});
  settings.threshold = 0.98;
  EXPECT_EQ(flags_of(settings), "large_droplet ");
}

TEST(CriticalSize, HasNoValueWhereTheLatticeDecaysWhileTheBasinIsMeasured) {
  // The time is about 340 sweeps here, and the size would follow the basin from 41 to 164.
  const Parameters model{2, 32, 0.881374, 0.09, Rule::metropolis, Order::random};
  int with_a_barrier = 0;
  for (const FfsEstimate& estimate : estimates_of(ffs_settings(model), 10)) {
    EXPECT_GT(estimate.rate, 0);
    EXPECT_TRUE(std::isnan(estimate.critical_size));
    with_a_barrier += estimate.no_barrier ? 0 : 1;
  }
  EXPECT_GT(with_a_barrier, 0);
}

TEST(CriticalSize, HasAValueWhereOnlyTheGrowthIsSlow) {
  const FfsEstimate estimate = estimate_of(ffs_settings({2, 64, 0.5, 0.75}));
  EXPECT_TRUE(estimate.slow_growth);
  // The Wulff droplet has 6.56 / h² = 12 sites, and its rough edge adds a few.
  EXPECT_NEAR(estimate.critical_size, 13, 3);
}

TEST(QuickLimits, ExtremeSettingsEndWithARate) {
  for (const Parameters& model : std::array<Parameters, 4>{
           {{2, 3, 1e6, 0.1}, {255, 4, 2, -1}, {2, 5, 0.5, 1e6}, {2, 4, 0.9, 0}}}) {
    const FfsEstimate estimate = estimate_of(ffs_settings(model, 40));
    EXPECT_GT(estimate.rate, 1e-3);
    EXPECT_LE(estimate.rate, 1);
  }
}

TEST(Limits, ManyStatesEndWithARate) {
  EXPECT_GT(estimate_of(ffs_settings({255, 12, 0.5, -6})).rate, 0);
  EXPECT_GT(estimate_of(ffs_settings({255, 12, 0.5, 8})).rate, 0);
}

TEST(SlowLimits, ALatticeThatNeverFlipsHasARateOfZero) {
  const RunSettings settings = ffs_settings({2, 8, 0.01, 1});
  const Outcome outcome = run_to_end(*make_ffs_sampler(settings), request_for(settings, 0));
  EXPECT_EQ(outcome.result<FfsEstimate>().rate, 0);
  EXPECT_TRUE(std::isnan(outcome.result<FfsEstimate>().critical_size));
  EXPECT_GT(outcome.summary.sweeps, 0);
}

TEST(QuickOverrides, TheyAreUsedAsGivenAndAStageWithNoSuccessGivesZero) {
  RunSettings settings = ffs_settings({2, 16, 0.5, 0.2}, 20);
  settings.options.set(&FfsSettings::basin, 1);
  settings.options.set(&FfsSettings::interfaces, {2, 3, 100});
  const FfsEstimate estimate = estimate_of(settings);
  EXPECT_EQ(estimate.basin, 1);
  EXPECT_GT(estimate.flux, 0);
  EXPECT_EQ(estimate.rate, 0);
  ASSERT_EQ(estimate.stages.size(), 2U);
  EXPECT_EQ(encode(estimate.stages[1]), encode(FfsStage{3, 100, 20, 0, 0}));
}

TEST(QuickOverrides, ABasinThatCannotWorkIsRefused) {
  RunSettings settings = ffs_settings({2, 32, 0.8, 0.1});
  settings.options.set(&FfsSettings::order_parameter, OrderParameter::spins);
  settings.options.set(&FfsSettings::basin, 1);
  expect_refusal(settings, "does not come back to the basin, 1.");
  settings.options.set(&FfsSettings::basin, 512);
  expect_refusal(settings, "keep it below 512");
}

TEST(SlowOverrides, AFirstInterfaceOutOfReachIsRefused) {
  RunSettings settings = ffs_settings({2, 31, 0.5, 0.2});
  settings.options.set(&FfsSettings::interfaces, {100});
  expect_refusal(settings, "the first interface, 100, was not reached");
}

TEST(SlowLimits, ATrialThatCannotEndStalls) {
  // The field keeps the corners of this square from flipping back, and it is too cold for a new
  // row.
  Trajectory trajectory(ffs_settings({2, 6, 0.001, 100}));
  trajectory.set_budget(std::int64_t{1} << 60U);
  const Configuration square{4, {.segments = {{7, 2, kFieldState}, {13, 2, kFieldState}}}};
  Trials trials{.key = {}, .basin = {0, 0}, .target = 18, .count = 1};
  EXPECT_THROW(trials.run(trajectory, {&square, 1}), TrialStalled);
}

TEST(QuickOverrides, SpinsAreCountedOnTinyLatticesAndWhereOneDropletCanHideOthers) {
  EXPECT_EQ(Problem(ffs_settings({2, 4, 0.5, 0.3})).order_parameter, OrderParameter::spins);
  EXPECT_EQ(Problem(ffs_settings({2, 16, 0.5, 0.3})).order_parameter, OrderParameter::droplet);
  for (const double temperature : {0.5, 0.9}) {
    RunSettings settings = ffs_settings({2, 32, temperature, 0.3});
    std::vector<State> lattice(1024);
    lattice[0] = kVacancy;
    settings.layout.lattice = Grid(lattice);
    EXPECT_EQ(Problem(settings).order_parameter,
              temperature == 0.5 ? OrderParameter::spins : OrderParameter::droplet);
  }
}

}  // namespace
}  // namespace pottsnuc::ffs
