#include <stdexcept>

#include "kernel/support.hpp"

namespace pottsnuc {
namespace {

struct Variant {
  const char* name;
  Order order;
  KernelKind kind;
  Generator generator = Generator::counter;
};

class EveryKernel : public testing::TestWithParam<Variant> {
 protected:
  static std::unique_ptr<Kernel> make(Parameters model) {
    model.order = GetParam().order;
    return make_kernel(model, GetParam().kind, GetParam().generator);
  }
};

TEST_P(EveryKernel, GivesOneTrajectoryHoweverItIsCutSavedAndLoaded) {
  RandomInputs random(3);
  for (int trial = 0; trial < 40; ++trial) {
    const Parameters model = random.model(GetParam().order);
    SCOPED_TRACE(describe(model));
    const StreamKey key = random.key();
    const std::int64_t last = 2 + 20'000 / site_count(model);
    const auto whole = make(model);
    whole->start(key);
    whole->advance(last, {});

    auto cut = make(model);
    auto spare = make(model);
    spare->load(random.key(), 99, random.lattice(model));
    spare->advance(100, {});  // what it did before must not matter
    for (cut->start(key); cut->sweep() < last;) {
      cut->advance(std::min(last, cut->sweep() + 1 + random.below(1 + last / 8)), {});
      if (random.below(2) == 0) continue;
      spare->load(key, cut->sweep(), cut->lattice());
      std::swap(cut, spare);
    }
    ASSERT_TRUE(same_state(*whole, *cut));
  }
}

TEST_P(EveryKernel, LoadsAndGivesSparseLatticesLikeWholeOnes) {
  RandomInputs random(6);
  for (int trial = 0; trial < 30; ++trial) {
    const Parameters model = random.model(GetParam().order);
    SCOPED_TRACE(describe(model));
    const auto whole = make(model);
    const auto sparse = make(model);
    SparseLattice expected;
    SparseLattice found;
    for (const std::int64_t sweep : {0, 5, 2}) {
      const StreamKey key = random.key();
      const std::vector<State> lattice = random.lattice(model);
      find_segments(lattice, initial_state(model), expected);
      whole->load(key, sweep, lattice);
      sparse->load_sparse(key, sweep, expected);
      for (Kernel* kernel : {whole.get(), sparse.get()}) kernel->advance(sweep + 2, {});
      sparse->find_segments(found);
      find_segments(whole->lattice(), initial_state(model), expected);
      ASSERT_EQ(found, expected);
      ASSERT_TRUE(same_state(*whole, *sparse));
    }
  }
}

TEST_P(EveryKernel, StopsAfterTheFirstSweepOutsideTheWindow) {
  const Parameters model{3, 12, 0.5, -1.3};
  const auto in_one_call = make(model);
  const auto sweep_by_sweep = make(model);
  RandomInputs random(4);
  for (int trial = 0; trial < 60; ++trial) {
    const Window window{144 - random.below(8), 144 - random.pick({0, 0, 1})};
    const StreamKey key = random.key();
    in_one_call->start(key);
    in_one_call->advance(100, window);
    sweep_by_sweep->start(key);
    do {
      sweep_by_sweep->advance(sweep_by_sweep->sweep() + 1, {});
    } while (sweep_by_sweep->sweep() < 100 && window.contains(sweep_by_sweep->remaining()));
    ASSERT_TRUE(same_state(*in_one_call, *sweep_by_sweep));
  }
}

TEST_P(EveryKernel, CountsWhatItsLatticeHolds) {
  RandomInputs random(5);
  for (int trial = 0; trial < 30; ++trial) {
    const Parameters model = random.model(GetParam().order);
    const auto kernel = make(model);
    kernel->load({1, 2}, 0, random.lattice(model));
    for (std::int64_t sweep = 1; sweep <= 3; ++sweep) {
      std::vector<std::int64_t> counts(model.q);
      for (const State state : kernel->lattice()) ++counts.at(state);
      ASSERT_TRUE(std::ranges::equal(kernel->counts(), counts)) << describe(model);
      ASSERT_EQ(kernel->remaining(), counts[initial_state(model)]);
      kernel->advance(sweep, {});
    }
  }
}

TEST_P(EveryKernel, FreezesWhenColdAndObeysAHugeField) {
  const auto cold = make({3, 8, 1e-3, 1});
  cold->start({1, 2});
  cold->advance(100, {});
  EXPECT_EQ(cold->remaining(), 64);
  for (const double field : {-1e6, 1e6}) {
    const auto driven = make({255, 8, 1e-3, field});
    driven->start({1, 2});
    driven->advance(30, {});
    EXPECT_EQ(driven->counts()[kFieldState], field > 0 ? 64 : 0);
  }
}

INSTANTIATE_TEST_SUITE_P(
    , EveryKernel,
    testing::Values(Variant{"Fast", Order::sequential, KernelKind::fast},
                    Variant{"FastRandom", Order::random, KernelKind::fast},
                    Variant{"Dense", Order::sequential, KernelKind::dense},
                    Variant{"Reference", Order::sequential, KernelKind::reference},
                    Variant{"ReferenceRandom", Order::random, KernelKind::reference},
                    Variant{"Lcg", Order::sequential, KernelKind::reference, Generator::lcg16807},
                    Variant{"LcgRandom", Order::random, KernelKind::reference,
                            Generator::lcg16807}),
    [](const auto& variant) { return variant.param.name; });

TEST(MakeKernel, RefusesTheLcgOnTheFastKernel) {
  EXPECT_THROW(make_kernel({}, KernelKind::fast, Generator::lcg16807), std::invalid_argument);
}

TEST(MakeKernel, RefusesTheLcgAndRandomOrderOnTheDenseKernel) {
  EXPECT_THROW(make_kernel({}, KernelKind::dense, Generator::lcg16807), std::invalid_argument);
  EXPECT_THROW(make_kernel({.order = Order::random}, KernelKind::dense, Generator::counter),
               std::invalid_argument);
}

}  // namespace
}  // namespace pottsnuc
