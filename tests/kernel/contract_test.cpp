#include <gmock/gmock.h>

#include <stdexcept>

#include "kernel/support.hpp"

namespace pottsnuc {
namespace {

struct Variant {
  const char* name;
  Order order;
  KernelKind kind;
  Generator generator = Generator::counter;
  bool general = false;  ///< whether to test on lattices that are not plain
};

class EveryKernel : public testing::TestWithParam<Variant> {
 protected:
  static std::unique_ptr<Kernel> make(Parameters model, const Layout& layout) {
    model.order = GetParam().order;
    return make_kernel(model, GetParam().kind, GetParam().generator, layout);
  }

  /// A kernel on a lattice whose sites are all free.
  static std::unique_ptr<Kernel> make(const Parameters& model) {
    return make(model, {GetParam().general ? Boundary::periodic : Boundary::helical, {}, {}});
  }

  /// A plain layout has a given initial lattice half of the time.
  static Layout choose_layout(const Parameters& model, RandomInputs& random) {
    if (GetParam().general) return random.layout(model);
    return {Boundary::helical, random.below(2) == 0 ? Grid() : Grid(random.lattice(model)), {}};
  }
};

TEST_P(EveryKernel, GivesOneTrajectoryHoweverItIsCutSavedAndLoaded) {
  RandomInputs random(3);
  for (int trial = 0; trial < 40; ++trial) {
    const Parameters model = random.model(GetParam().order);
    SCOPED_TRACE(describe(model));
    const Layout layout = choose_layout(model, random);
    const StreamKey key = random.key();
    const std::int64_t last = 2 + 20'000 / site_count(model);
    const auto whole = make(model, layout);
    whole->start(key);
    whole->advance(last, {});

    auto cut = make(model, layout);
    auto spare = make(model, layout);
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
    const Layout layout = choose_layout(model, random);
    const auto whole = make(model, layout);
    const auto sparse = make(model, layout);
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
      std::vector<State> free_states(whole->lattice().begin(), whole->lattice().end());
      for (const std::uint32_t site : whole->geometry().fixed_sites())
        free_states[site] = initial_state(model);
      find_segments(free_states, initial_state(model), expected);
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

TEST_P(EveryKernel, CountsTheFreeSitesAndNeverChangesTheOthers) {
  RandomInputs random(5);
  for (int trial = 0; trial < 30; ++trial) {
    const Parameters model = random.model(GetParam().order);
    const Layout layout = choose_layout(model, random);
    const Geometry geometry(model, layout);
    const std::vector<State> initial = geometry.initial_lattice();
    const auto kernel = make(model, layout);
    kernel->start({1, 2});
    ASSERT_TRUE(std::ranges::equal(kernel->lattice(), initial));
    kernel->load({1, 2}, 0, random.lattice(model));
    for (std::int64_t sweep = 1; sweep <= 3; ++sweep) {
      std::vector<std::int64_t> counts(model.q);
      const std::span<const State> lattice = kernel->lattice();
      for (const std::uint32_t site : geometry.free_sites()) ++counts.at(lattice[site]);
      for (const std::uint32_t site : geometry.fixed_sites())
        ASSERT_EQ(lattice[site], initial[site]);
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
    testing::Values(
        Variant{"Fast", Order::sequential, KernelKind::fast},
        Variant{"FastRandom", Order::random, KernelKind::fast},
        Variant{"Dense", Order::sequential, KernelKind::dense},
        Variant{"Reference", Order::sequential, KernelKind::reference},
        Variant{"ReferenceRandom", Order::random, KernelKind::reference},
        Variant{"Lcg", Order::sequential, KernelKind::reference, Generator::lcg16807},
        Variant{"LcgRandom", Order::random, KernelKind::reference, Generator::lcg16807},
        Variant{"GeneralFast", Order::sequential, KernelKind::fast, Generator::counter, true},
        Variant{"GeneralFastRandom", Order::random, KernelKind::fast, Generator::counter, true},
        Variant{"GeneralReference", Order::sequential, KernelKind::reference, Generator::counter,
                true},
        Variant{"GeneralLcgRandom", Order::random, KernelKind::reference, Generator::lcg16807,
                true}),
    [](const auto& variant) { return variant.param.name; });

TEST(ColdKernels, GiveOneTrajectoryHoweverTheLongWaitsAreCut) {
  RandomInputs random(7);
  for (const Order order : {Order::sequential, Order::random}) {
    // The waits for a flip are shorter than the range of a kernel's clock, about as long, and
    // longer.
    for (const double field : {9.0, 8.0, 4.0, 0.5}) {
      const Parameters model{2, 24, 0.09, field, Rule::glauber, order};
      const auto whole = fast_kernel(model);
      const auto cut = fast_kernel(model);
      const StreamKey key = random.key();
      const Window unchanged{.low = site_count(model)};
      whole->start(key);
      cut->start(key);
      for (int flip = 0; flip < 20; ++flip) {
        whole->advance(Window{}.high, unchanged);
        while (cut->sweep() < whole->sweep()) {
          ASSERT_TRUE(cut->remaining() == site_count(model));
          cut->advance(cut->sweep() + 1 + random.below(whole->sweep() - cut->sweep()), unchanged);
          if (random.below(2) == 0) cut->load(key, cut->sweep(), cut->lattice());
        }
        ASSERT_TRUE(same_state(*whole, *cut));
        for (Kernel* kernel : {whole.get(), cut.get()})
          kernel->load_sparse(key, kernel->sweep(), {});
      }
    }
  }
}

TEST(ColdKernels, ReachTheLastSweepIfNothingEverFlips) {
  for (const Order order : {Order::sequential, Order::random}) {
    const auto frozen = fast_kernel({3, 1000, 1e-3, 1, Rule::heat_bath, order});
    frozen->start({1, 2});
    frozen->advance(Window{}.high, {});
    EXPECT_EQ(frozen->sweep(), Window{}.high);
    EXPECT_EQ(frozen->remaining(), 1'000'000);
  }
}

void expect_refusal(Order order, KernelKind kind, Generator generator, const Layout& layout,
                    const std::string& words) {
  EXPECT_THAT(why_unsupported({.order = order}, kind, generator, layout),
              testing::Optional(testing::HasSubstr(words)));
  EXPECT_THROW(make_kernel({.size = 3, .order = order}, kind, generator, layout),
               std::invalid_argument);
}

TEST(KernelTable, RefusesWhatAKernelCannotDoAndSaysWhy) {
  using enum KernelKind;
  const Grid one_pinned({0, 0, 0, 0, 1, 0, 0, 0, 0});
  expect_refusal(Order::sequential, fast, Generator::lcg16807, {}, "fast kernel cannot use rng");
  expect_refusal(Order::sequential, dense, Generator::lcg16807, {}, "dense kernel cannot use rng");
  expect_refusal(Order::random, dense, Generator::counter, {}, "sequential order only");
  expect_refusal(Order::sequential, dense, Generator::counter, {Boundary::open, {}, {}},
                 "open bound");
  expect_refusal(Order::sequential, dense, Generator::counter, {Boundary::periodic, {}, one_pinned},
                 "pinned sites");
  const Grid others_vacant({255, 255, 255, 255, 0, 255, 255, 255, 255});
  expect_refusal(Order::random, fast, Generator::counter,
                 {Boundary::open, others_vacant, one_pinned}, "at least one site free");
}

TEST(KernelTable, AHelicalLatticeOfFreeSitesKeepsItsStreamWhateverItsStart) {
  const Layout given{Boundary::helical, Grid({0, 1, 0, 1, 1, 0, 0, 0, 0}),
                     Grid({0, 0, 0, 0, 0, 0, 0, 0, 0})};
  for (const Order order : {Order::sequential, Order::random}) {
    EXPECT_EQ(stream_name({.order = order}, KernelKind::fast, Generator::counter, given),
              stream_name({.order = order}, KernelKind::fast, Generator::counter));
    const Parameters model{2, 3, 0.9, 0.1, Rule::heat_bath, order};
    const auto started = fast_kernel(model, given);
    const auto loaded = fast_kernel(model);
    started->start({1, 2});
    loaded->load({1, 2}, 0, given.lattice.cells());
    for (int sweep = 1; sweep < 100; ++sweep) {
      for (Kernel* kernel : {started.get(), loaded.get()}) kernel->advance(sweep, {});
      ASSERT_TRUE(same_state(*started, *loaded));
    }
  }
}

}  // namespace
}  // namespace pottsnuc
