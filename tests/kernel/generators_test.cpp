#include "model/generators.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "model/sequential_stream.hpp"
#include "model/stream_key.hpp"

namespace pottsnuc {
namespace {

TEST(Generators, SplitMixGivesItsPublishedSequence) {
  SplitMix words(1234567);
  EXPECT_EQ(words[4], 16408922859458223821U);
  EXPECT_EQ(words(), 6457827717110365317U);
  EXPECT_EQ(words(), 3203168211198807973U);
  words.discard(1);
  EXPECT_EQ(words(), 4593380528125082431U);
}

TEST(Generators, KeysAreRandom123sKnownAnswersForZeros) {
  EXPECT_EQ(derive_key({}, Purpose::kernel), (StreamKey{0xc2b6e3a8c2c69865, 0x6f81ed42f350084d}));
  EXPECT_EQ(run_key(Seed{0}, {.q = 0, .size = 0, .temperature = 0}, 0),
            (StreamKey{0x09218ebde6c85537, 0x55941f5266d86105}));
}

TEST(Generators, TheLcgGivesPowersOf16807AndCanJumpAhead) {
  Lcg16807 words(1);
  EXPECT_EQ(words(), 16807U);
  EXPECT_EQ(words(), 282475249U);
  words.discard(999'999'997);
  EXPECT_EQ(words(), 4495892037731495937U);  // Python's pow(16807, 10**9, 2**64)
}

TEST(Generators, NeighbouringSeedsPointsAndReplicasShareNoStream) {
  std::set<std::uint64_t> seen;
  std::size_t drawn = 0;
  for (const Seed seed : {Seed{41}, Seed{42}, Seed{43}}) {
    for (const double field : {1.0, -1.0, std::nextafter(1.0, 2.0)}) {
      for (std::uint64_t replica = 0; replica < 50; ++replica) {
        const Uniforms uniforms(run_key(seed, {.field = field}, replica), 961, {});
        for (std::int64_t time = 0; time < 100; ++time, ++drawn) seen.insert(uniforms.v(time));
      }
    }
  }
  EXPECT_EQ(seen.size(), drawn);
}

TEST(PortableMath, AgreesWithTheStandardLibraryToTheLastFewBits) {
  for (int k = -2000; k <= 2000; ++k) {
    const double x = k * std::abs(k) * 1.7e-4;
    EXPECT_NEAR(portable_exp(x) / std::exp(x), 1, 5e-16) << x;
    EXPECT_NEAR(portable_log(std::exp(x)), std::log(std::exp(x)), 5e-16 * std::abs(x)) << x;
  }
}

TEST(Marks, EachUpdateIsMarkedIndependentlyAtTheGivenRate) {
  // Periods of 1, 11 and 1244 sweeps: the restarts must not affect the statistics.
  for (const std::int64_t sites : {20'000, 961, 9}) {
    constexpr double kRate = 0.01;
    constexpr std::int64_t kUpdates = 30'000'000;
    MarkTimes marks(kRate, sites);
    marks.seek({1, 2}, {});
    double count = 0;
    double adjacent = 0;
    for (std::int64_t last = -2; marks.front() < kUpdates; marks.pop(), ++count) {
      adjacent += marks.front() == last + 1 ? 1 : 0;
      last = marks.front();
    }
    EXPECT_NEAR(count, kRate * kUpdates, 4 * std::sqrt(count));
    EXPECT_NEAR(adjacent, kRate * count, 4 * std::sqrt(adjacent));
  }
}

TEST(RareEvents, EachTrialSucceedsIndependentlyWithTheGivenProbability) {
  constexpr double kEvents = 300'000;
  for (const double probability : {1.0 / 16, 7e-7, 3e-22}) {
    const RareEvents events(probability);
    Uint128 first = 0;  // the trial after the last success
    double short_gaps = 0;
    double odd = 0;
    const double limit = std::ceil(0.3 / probability);
    for (int k = 0; k < kEvents; ++k) {
      const Uint128 found = events.next(5, first);
      short_gaps += static_cast<double>(found - first) < limit ? 1 : 0;
      odd += static_cast<double>(found % 2);
      first = found + 1;
    }
    EXPECT_NEAR(static_cast<double>(first) * probability, kEvents, 4 * std::sqrt(kEvents));
    EXPECT_NEAR(short_gaps, -kEvents * std::expm1(limit * std::log1p(-probability)),
                2 * std::sqrt(kEvents));
    EXPECT_NEAR(odd, kEvents / 2, 2 * std::sqrt(kEvents));
  }
}

TEST(Marks, TheGeometricDistributionHasExactQuantiles) {
  for (const double success : {0x1p-50, 1e-6, 0.01, 0.25}) {
    for (const double tail : {0.999, 0.5, 1e-3, 1e-12}) {
      const auto word = static_cast<std::uint64_t>(std::ldexp(tail, 63)) << 1U | 2U;
      const double expected = std::log(std::ldexp(word, -64)) / std::log1p(-success);
      EXPECT_NEAR(Geometric(success)(word), std::floor(expected), 1e-12 * expected);
    }
  }
}

}  // namespace
}  // namespace pottsnuc
