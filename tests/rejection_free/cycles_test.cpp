// The sampler of method rejection-free, against exact times and low-temperature limits.

#include <gtest/gtest.h>

#include "methods/rejection_free/cycle_sampler.hpp"
#include "physics/exact_lattices.hpp"
#include "physics/known_times.hpp"

namespace pottsnuc::rejection_free {
namespace {

struct Times {
  Measured mean;
  Measured dispersion;
};

/// Pools replicas until the mean has this relative error. The errors are the jackknife's.
Times times_of(const RunSettings& settings, double precision) {
  const auto sampler = make_cycle_sampler(settings);
  std::vector<Cycles> replicas;
  Cycles sum;
  const auto measure = [&](double (Cycles::*quantity)() const) {
    std::vector<double> without_one;
    for (const Cycles& replica : replicas) {
      Cycles rest = sum;
      rest.add(replica, -1);
      without_one.push_back((rest.*quantity)());
    }
    return Measured{(sum.*quantity)(),
                    mean_of(without_one).error * static_cast<double>(replicas.size() - 1)};
  };
  do {
    for (int added = 0; added < 50; ++added) {
      const RunRequest request{run_key(kSeed, settings.model, replicas.size())};
      replicas.push_back(run_to_end(*sampler, request).result<Replica>().cycles);
      sum.add(replicas.back());
    }
  } while (measure(&Cycles::mean).error > precision * sum.mean());
  return {measure(&Cycles::mean), measure(&Cycles::dispersion)};
}

Parameters ising(int size, double kt, double field, Order order) {
  return {2, size, kt * std::log1p(std::sqrt(2.0)) / 2, 2 * field / kt, Rule::glauber, order};
}

TEST(Cycles, GiveTheExactMeanAndDispersionOnSmallLattices) {
  PooledRatio means;
  PooledRatio dispersions;
  for (const KnownTime& exact : kExactTimes) {
    SCOPED_TRACE(exact.mean);
    const Times found = times_of({.model = exact.model}, 0.02);
    means.add(found.mean, {exact.mean});
    dispersions.add(found.dispersion, {exact.dispersion});
  }
  means.expect_one();
  dispersions.expect_one();
}

TEST(Cycles, CountSingleSweepsExactlyWithAnyBoundaryAndImpurities) {
  PooledRatio means;
  for (const ExactLattice& exact : exact_lattices()) {
    if (exact.basin || exact.settings.has_seed_droplet()) continue;
    SCOPED_TRACE(exact.row);
    means.add(times_of(exact.settings, 0.01).mean, {exact.value});
  }
  means.expect_one();
}

// As T -> 0 the rate per site is exp(-Γ/kT) (8n + 4)/3, where n = ⌊2/H⌋ and
// Γ = 8 - 2H + 2(4 - H)n - 2Hn² (Neves and Schonmann). For n = 1 the last factor is 8/3.

TEST(Cycles, ReachTheLowTemperatureLimitOfADropletOfThreeSpins) {
  // The next terms are near exp(-1/kT) = 5e-5.
  expect_sharp_agreement(times_of({.model = ising(6, 0.1, 1.5, Order::random)}, 0.0045).mean,
                         {3.0 / 8 * std::exp(7 / 0.1) / 36});
}

TEST(SlowCycles, ReachTheLowTemperatureLimitOfADropletOfSevenSpins) {
  // The next terms are near exp(-0.8/kT) = 3e-4. The threshold is at a square of nine spins, which
  // is as sure to grow as that, and would take many flips of its corners to do so.
  const RunSettings settings{.model = ising(8, 0.1, 0.8, Order::random), .threshold = 55.0 / 64};
  expect_sharp_agreement(times_of(settings, 0.0045).mean, {3.0 / 20 * std::exp(12.8 / 0.1) / 64});
}

TEST(QuickCycles, AReplicaIsTheSameHoweverItIsCutUp) {
  for (const Order order : {Order::sequential, Order::random}) {
    const RunSettings settings{.model = {4, 7, 0.25, -4.5, Rule::heat_bath, order}};
    const RunRequest request{.key = {1, 2}};
    auto sampler = make_cycle_sampler(settings);
    const Outcome whole = run_to_end(*sampler, request);
    EXPECT_GT(whole.result<Replica>().cycles.probability, 0);
    sampler->start(request);
    while (!sampler->advance(97)) {
      const Bytes state = sampler->save();
      sampler = make_cycle_sampler(settings);
      sampler->restore(request, state);
    }
    EXPECT_EQ(encode(sampler->finish()), encode(whole));
  }
}

TEST(QuickCycles, AStateOfALargerLatticeIsRefused) {
  const auto large = make_cycle_sampler({.model = ising(40, 0.3, 1.5, Order::random)});
  large->start({});
  large->advance(1);
  EXPECT_THROW(
      make_cycle_sampler({.model = ising(3, 0.3, 1.5, Order::random)})->restore({}, large->save()),
      DecodeError);
}

TEST(QuickCycles, ALatticeThatNeverFlipsEndsWithoutADecay) {
  const Outcome outcome = run_to_end(*make_cycle_sampler({.model = {2, 8, 0.001, 2}}), {});
  EXPECT_EQ(outcome.result<Replica>().cycles.probability, 0);
}

}  // namespace
}  // namespace pottsnuc::rejection_free
