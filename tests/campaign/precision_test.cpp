#include "points/stopping.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <iostream>
#include <random>

#include "campaign/results.hpp"
#include "campaign/support.hpp"
#include "methods/all_settings.hpp"
#include "methods/ensemble/ensemble_estimate.hpp"
#include "methods/ffs/ffs_estimate.hpp"
#include "methods/registry.hpp"

namespace pottsnuc {
namespace {

using MakeRun = std::function<Outcome(std::int64_t replica)>;

Plan plan_to(double precision, const RunSettings& settings) {
  Plan plan;
  plan.points = {as_asked({.settings = settings, .precision = precision})};
  return plan;
}

/// Makes at most `most` more runs, in the order of their numbers.
void carry_on(Campaign& campaign, const MakeRun& make_run, std::int64_t most = 1'000'000) {
  for (; most > 0 && !campaign.complete(); --most) {
    const std::int64_t replica = campaign.finished();
    Outcome outcome = make_run(replica);
    Update update{0, replica, {outcome.summary}, {}, {}};
    if (!outcome.extras.empty()) update.extras.push_back({replica, std::move(outcome.extras)});
    campaign.apply(std::move(update));
  }
}

PointRecord run_to(double precision, const RunSettings& settings, const MakeRun& make_run) {
  Campaign campaign;
  extend(campaign, plan_to(precision, settings));
  carry_on(campaign, make_run);
  return campaign.points[0];
}

/// Between 0 and 1, and the same with every standard library.
double uniform_of(std::uint64_t seed, std::int64_t replica) {
  const StreamKey key = run_key(Seed{seed}, {}, static_cast<std::uint64_t>(replica));
  return (static_cast<double>(key.low >> 11U) + 0.5) * 0x1p-53;
}

/// A growth time, and then a wait of 1000 sweeps on average.
MakeRun waiting_times(std::uint64_t seed, std::int64_t growth = 1, std::int64_t limit = 1 << 30) {
  return [=](std::int64_t replica) {
    const std::int64_t time = growth + std::llround(-1000 * std::log(uniform_of(seed, replica)));
    const std::int64_t sweeps = std::min(time, limit);
    return Outcome{{.time = sweeps, .sweeps = sweeps, .censored = time > limit}, {}};
  };
}

/// How the estimates of many seeds lie about the truth.
struct Coverage {
  double truth;
  std::vector<Estimate> found{};
  double runs = 0;

  void add(const PointRecord& record) {
    found.push_back(estimate(record));
    runs += static_cast<double>(record.finished());
  }
  [[nodiscard]] double mean_of(const std::function<double(const Estimate&)>& value) const {
    double sum = 0;
    for (const Estimate& one : found) sum += value(one);
    return sum / static_cast<double>(found.size());
  }
  [[nodiscard]] double within(double errors) const {
    return mean_of(
        [&](const Estimate& one) { return std::abs(one.mean - truth) <= errors * one.error; });
  }

  /// The shares are binomial, and 20 runs give Student's 67% and 94% at best.
  void expect_honest(double precision, double excess = 0) const {
    const auto seeds = static_cast<double>(found.size());
    const double bias = mean_of([&](const Estimate& one) { return one.mean / truth - 1; });
    std::cout << "within one error " << within(1) << ", two " << within(2) << "; bias " << bias
              << "; runs " << runs / seeds << '\n';
    EXPECT_NEAR(within(1), 0.683 + excess / 2,
                0.013 + excess / 2 + 3 * std::sqrt(0.683 * 0.317 / seeds));
    EXPECT_NEAR(within(2), 0.954, 0.014 + 3 * std::sqrt(0.954 * 0.046 / seeds));
    // The inverse of a mean rate is too high by its relative variance.
    EXPECT_NEAR(bias, 0, precision * precision + 3 * precision / std::sqrt(seeds));
    for (const Estimate& one : found) ASSERT_LE(one.error, precision * one.mean);
  }
};

TEST(Precision, ErrorsCoverTheTruthWhateverTheShareOfWaiting) {
  for (const std::int64_t growth : {1, 700, 5000}) {
    Coverage coverage{1000 + static_cast<double>(growth)};
    for (std::uint64_t seed = 0; seed < 1000; ++seed) {
      coverage.add(run_to(0.1, {}, waiting_times(seed, growth)));
    }
    coverage.expect_honest(0.1);
  }
}

TEST(Precision, ATighterOneEndsWhereItWouldHaveFromTheStartWhereverTheJobStopped) {
  std::mt19937 random(1);
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    Campaign campaign;
    for (const double precision : {0.2, 0.1, 0.1, 0.07, 0.07}) {
      extend(campaign, plan_to(precision, {}));
      carry_on(campaign, waiting_times(seed), static_cast<std::int64_t>(random() % 100));
    }
    carry_on(campaign, waiting_times(seed));
    ASSERT_EQ(campaign.finished(), run_to(0.07, {}, waiting_times(seed)).finished());
  }
}

TEST(Precision, ARaisedLimitEndsWhereItWouldHaveFromTheStart) {
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    Campaign campaign;
    for (const std::int64_t limit : {55 + static_cast<std::int64_t>(seed), std::int64_t{0}}) {
      Plan plan = plan_to(0.1, {});
      plan.points[0].max_replicas = limit;
      extend(campaign, plan);
      carry_on(campaign, waiting_times(seed));
    }
    ASSERT_EQ(campaign.finished(), run_to(0.1, {}, waiting_times(seed)).finished());
  }
}

TEST(Precision, ALooserOneKeepsTheRunsAndAddsNone) {
  Campaign campaign;
  extend(campaign, plan_to(0.01, {}));
  carry_on(campaign, waiting_times(1), 300);
  extend(campaign, plan_to(0.2, {}));
  EXPECT_TRUE(campaign.complete());
  EXPECT_EQ(campaign.finished(), 300);
}

TEST(Precision, OneThatCensoringPutsOutOfReachEndsEarly) {
  const PointRecord no_decay = run_to(0.01, {}, waiting_times(1, 100, 50));
  EXPECT_EQ(no_decay.finished(), kFewestRuns);
  EXPECT_TRUE(misses_precision(no_decay, estimate(no_decay)));
  const PointRecord few_decays = run_to(0.01, {}, waiting_times(1, 5000, 5200));
  EXPECT_LT(few_decays.finished(), 1000);
  EXPECT_TRUE(misses_precision(few_decays, estimate(few_decays)));
}

TEST(Precision, ADropletThatCanWrapRoundTheLatticeGetsEnoughEstimatesToShowItsTail) {
  RunSettings settings;
  settings.method = "ffs";
  for (const bool large_droplet : {false, true}) {
    const PointRecord record = run_to(0.1, settings, [=](std::int64_t replica) {
      Outcome outcome{{.sweeps = 1}, {}};
      FfsEstimate estimate;
      estimate.rate = 1 + 0.1 * uniform_of(1, replica);
      estimate.large_droplet = large_droplet;
      outcome.extras.result = encode(estimate);
      return outcome;
    });
    EXPECT_EQ(record.finished() >= 100, large_droplet);
  }
}

TEST(Precision, TimesThatHardlyScatterGetFewRuns) {
  EXPECT_EQ(run_to(0.1, {}, waiting_times(1, 100'000)).finished(), kFirstDirectRuns);
  EXPECT_GE(run_to(0.1, {}, waiting_times(1, 3000)).finished(), kFewestDirectRuns);
}

class SlowEnsemblePrecision : public testing::TestWithParam<Parameters> {};

TEST_P(SlowEnsemblePrecision, ErrorsOfFewReplicasCoverTheTruth) {
  constexpr std::uint64_t kSeeds = 300;
  const RunSettings settings{.model = GetParam(), .method = "ensemble"};
  const auto sampler = make_sampler(settings);
  // The mean of all the replicas serves as the truth, since tests/ensemble bound its bias.
  std::vector<EnsembleEstimate> all;
  Coverage coverage{};
  for (std::uint64_t seed = 0; seed < kSeeds; ++seed) {
    coverage.add(run_to(0.1, settings, [&](std::int64_t replica) {
      const StreamKey key = run_key(Seed{seed}, settings.model, replica);
      Outcome outcome = run_to_end(*sampler, {key, replica});
      all.push_back(outcome.result<EnsembleEstimate>());
      return outcome;
    }));
  }
  coverage.truth = ensemble::pooled(all).mean;
  // Errors that are widened to cover 95% with five degrees of freedom cover 76% with one error.
  coverage.expect_honest(0.1, 0.08);
}

// Warm and in random order; with heavy tails; cold; and with a short wait.
INSTANTIATE_TEST_SUITE_P(Known, SlowEnsemblePrecision,
                         testing::Values(Parameters{2, 12, 0.75, 0.15, Rule::metropolis,
                                                    Order::random},
                                         Parameters{2, 8, 0.5, 0.5}, Parameters{5, 6, 0.4, 1.6},
                                         Parameters{2, 10, 0.5, 1.2}));

struct KnownPoint {
  Parameters model;
  const char* method;
  double truth;  ///< exact; or 0 to draw each seed's estimates from a pool, whose mean is the truth
  std::uint64_t seeds;
};

class SlowPrecision : public testing::TestWithParam<KnownPoint> {};

TEST_P(SlowPrecision, ErrorsOfRealRunsCoverTheTruth) {
  const KnownPoint& known = GetParam();
  RunSettings settings;
  settings.model = known.model;
  settings.method = known.method;
  settings.options.set(&FfsSettings::droplets, 0);
  const auto sampler = make_sampler(settings);
  const auto real_run = [&](std::uint64_t seed, std::int64_t replica) {
    return run_to_end(*sampler,
                      {run_key(Seed{seed}, known.model, static_cast<std::uint64_t>(replica))});
  };
  constexpr double kPool = 200;
  std::vector<Outcome> pool;
  double rates = 0;
  while (known.truth == 0 && std::ssize(pool) < std::llround(kPool)) {
    rates += pool.emplace_back(real_run(1, std::ssize(pool))).result<FfsEstimate>().rate;
  }
  Coverage coverage{pool.empty() ? known.truth : kPool / rates};
  for (std::uint64_t seed = 0; seed < known.seeds; ++seed) {
    coverage.add(run_to(0.1, settings, [&](std::int64_t replica) {
      return pool.empty() ? real_run(seed, replica)
                          : pool[static_cast<std::size_t>(kPool * uniform_of(seed, replica))];
    }));
  }
  coverage.expect_honest(0.1);
}

// The truths are those of physics/known_times.hpp.
INSTANTIATE_TEST_SUITE_P(Known, SlowPrecision,
                         testing::Values(KnownPoint{{2, 4, 0.5, 1.5}, "direct", 241.4808, 1000},
                                         KnownPoint{{4, 3, 0.7, -1}, "direct", 46.13805, 1000},
                                         KnownPoint{{2, 4, 0.5, 0.5}, "ffs", 32488.71, 200},
                                         KnownPoint{{3, 12, 0.5, -1}, "ffs", 0, 1000},
                                         KnownPoint{{2, 16, 0.5, 0.5}, "ffs", 0, 1000}));

}  // namespace
}  // namespace pottsnuc
