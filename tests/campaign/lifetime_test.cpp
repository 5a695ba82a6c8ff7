// The samples are drawn from distributions whose moments and late rates are known.

#include "methods/direct/lifetime.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "input/text.hpp"

namespace pottsnuc {
namespace {

/// "12 30+x4" is a decay at sweep 12, and four runs that outlived sweep 30.
Estimate lifetime_of(std::string_view text) {
  std::vector<Observation> runs;
  for (const std::string_view word : input::split(text, ' ')) {
    const auto parts = input::split(word, 'x');
    const std::size_t count = parts.size() > 1 ? std::stoul(std::string(parts[1])) : 1;
    runs.insert(runs.end(), count,
                {std::llround(std::stod(std::string(parts[0]))), parts[0].ends_with('+')});
  }
  return lifetime(runs);
}

/// A fixed growth time and then two waits, one after the other.
struct Stages {
  double growth = 0;
  double wait = 0;
  double second_wait = 0;

  [[nodiscard]] double mean() const { return growth + wait + second_wait; }

  [[nodiscard]] Estimate estimate(int runs, std::int64_t limit, std::mt19937_64& random) const {
    std::exponential_distribution<double> unit;
    std::vector<Observation> seen;
    for (int run = 0; run < runs; ++run) {
      const double first = wait * unit(random);
      const std::int64_t time = std::llround(growth + first + second_wait * unit(random));
      seen.push_back({std::min(time, limit), time > limit});
    }
    Estimate found = lifetime(seen);
    if (!std::isnan(found.mean)) add_wait(seen, found);
    return found;
  }
};

constexpr std::int64_t kNoLimit = 1'000'000'000;

TEST(Lifetime, IsOnlyBoundedWhereTheDataShowNoRate) {
  EXPECT_TRUE(std::isnan(lifetime_of("0+").lower_bound));
  EXPECT_DOUBLE_EQ(lifetime_of("60+x200").lower_bound, 60);
  // With this mean, 5% of all runs last 7000 sweeps.
  EXPECT_NEAR(lifetime_of("7000+").lower_bound, 7000 / std::log(20), 30);
  for (const char* const runs :
       {"99 101 99+", "10 20 30 40 100+x6", "31 40 44 47x2 52x3 55x4 58x5 60x3 60+x181",
        "22 23x3 24x27 24+x169", "2 13x20 15x15 20x10 40x5 90x2 200+x30"}) {
    const Estimate found = lifetime_of(runs);
    EXPECT_TRUE(std::isnan(found.mean)) << runs;
    EXPECT_GT(found.lower_bound, 20) << runs;
  }
}

TEST(Lifetime, IgnoresRunsThatStoppedBeforeTheFirstDecay) {
  const Estimate found = lifetime_of("99 101 50+");
  EXPECT_DOUBLE_EQ(found.mean, 100);
  EXPECT_DOUBLE_EQ(found.error, 1);
  EXPECT_NEAR(found[kDispersion].value, 1, 1e-12);
}

TEST(Lifetime, OfManyDropletsNeedsOnlyMostOfTheDecays) {
  // The 21 censored runs end at 27 or soon after, which gives a mean from 25.385 to about 25.42.
  const Estimate found = lifetime_of("22 23x3 24x27 25x79 26x69 26+x21");
  EXPECT_NEAR(found.mean, 25.4, 0.02);
  EXPECT_NEAR(found.error, found[kDispersion].value / std::sqrt(200), 0.005);
}

TEST(Lifetime, AConstantRateGivesEveryQuantityWithAnHonestError) {
  constexpr int kSamples = 300;
  constexpr Stages kTruth{200, 1000};
  for (const std::int64_t limit : {std::int64_t{1500}, kNoLimit}) {
    std::mt19937_64 random(1);
    std::vector<Estimate> found;
    for (int sample = 0; sample < kSamples; ++sample) {
      found.push_back(kTruth.estimate(500, limit, random));
    }
    std::erase_if(found, [](const Estimate& each) { return std::isnan(each[kWait].value); });
    ASSERT_GT(found.size(), 0.97 * kSamples);
    for (const auto& [quantity, truth] :
         {std::pair{kMean, 1200.0}, {kDispersion, 1000}, {kRatio, 1 / 1.2}, {kWait, 1000}}) {
      SCOPED_TRACE(quantity.name);
      Moments values;
      Moments errors;
      for (const Estimate& each : found) {
        values.add(each[quantity].value);
        errors.add(each[quantity].error);
      }
      const Average scatter = values.result();
      ASSERT_LT(4 * scatter.error, 0.02 * truth);
      EXPECT_NEAR(scatter.mean, truth, 4 * scatter.error);
      EXPECT_NEAR(errors.result().mean / scatter.dispersion, 1, 4 / std::sqrt(2 * kSamples));
    }
    const auto rejected = std::ranges::count_if(
        found, [](const Estimate& each) { return each[kExponentialP].value < 0.2; });
    EXPECT_NEAR(rejected, 0.2 * kSamples, 4 * std::sqrt(0.2 * 0.8 * kSamples));
  }
}

TEST(Lifetime, ASecondBarrierGivesRightNumbersOrNone) {
  constexpr int kSamples = 20;
  std::mt19937_64 random(2);
  int given = 0;
  int far_off = 0;
  for (const double second_wait : {100, 300, 600, 1000}) {
    const Stages truth{20, 1000, second_wait};
    for (const std::int64_t limit : {std::int64_t{300}, std::int64_t{1000}, kNoLimit}) {
      for (int sample = 0; sample < kSamples; ++sample) {
        const Estimate found = truth.estimate(sample % 2 == 0 ? 300 : 3000, limit, random);
        EXPECT_FALSE(found.lower_bound > truth.mean());
        const Measured wait = found[kWait];
        given += std::isnan(wait.value) ? 0 : 1;
        far_off += std::abs(found.mean - truth.mean()) > 3 * found.error ? 1 : 0;
        far_off += std::abs(wait.value - truth.wait) > 3 * wait.error ? 1 : 0;
      }
    }
  }
  EXPECT_GT(given, 2 * kSamples);
  EXPECT_LE(far_off, 4);  // about one is expected by chance
}

TEST(Lifetime, TheTestRejectsARateThatRises) {
  std::mt19937_64 random(3);
  EXPECT_LT((Stages{0, 1000, 1000}.estimate(5000, kNoLimit, random)[kExponentialP].value), 1e-3);
}

}  // namespace
}  // namespace pottsnuc
