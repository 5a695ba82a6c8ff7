#include "kernel/support.hpp"
#include "model/update_table.hpp"

namespace pottsnuc {
namespace {

/// Advances both by the same random calls, and now and then reloads the first.
void expect_same_trajectory(const Parameters& model, RandomInputs& random, std::int64_t updates,
                            const Layout& layout = {}) {
  SCOPED_TRACE(describe(model));
  const auto fast = fast_kernel(model, layout);
  const auto reference = make_kernel(model, KernelKind::reference, Generator::counter, layout);
  const std::int64_t sites = fast->geometry().free_count();
  for (const bool loaded : {true, false}) {
    const StreamKey key = random.key();
    const std::vector<State> lattice = random.lattice(model);
    const auto sweep = random.pick<std::int64_t>({0, 7, 1'000'000'007, std::int64_t{1} << 62});
    for (Kernel* kernel : {fast.get(), reference.get()}) {
      loaded ? kernel->load(key, sweep, lattice) : kernel->start(key);
    }
    for (std::int64_t made = 0; made < updates;) {
      const std::int64_t before = fast->sweep();
      const std::int64_t last =
          before + 1 +
          random.below(random.pick<std::int64_t>({2, 1 + updates / site_count(model) / 3}));
      const Window window{random.pick<std::int64_t>({0, sites / 2, sites - random.below(20)}),
                          random.pick<std::int64_t>({sites, sites, sites - random.below(4)})};
      fast->advance(last, window);
      reference->advance(last, window);
      ASSERT_EQ(fast->remaining(), reference->remaining());
      if (random.below(2) == 0) {
        ASSERT_TRUE(same_state(*fast, *reference));
      }
      if (random.below(10) == 0) fast->load(key, fast->sweep(), fast->lattice());
      made += (fast->sweep() - before) * site_count(model) + 300;
    }
    ASSERT_TRUE(same_state(*fast, *reference));
  }
}

/// So few that the skipping path is used: a site pinned in any state, and perhaps a vacancy.
Layout few_fixed_sites(const Parameters& model, Boundary boundary, RandomInputs& random) {
  std::vector<State> states(site_count(model), initial_state(model));
  std::vector<std::uint8_t> pinned(states.size());
  const std::int64_t site = random.below(site_count(model));
  states[site] = static_cast<State>(random.below(model.q));
  pinned[site] = 1;
  if (random.below(2) == 0) states[random.below(site_count(model))] = kVacancy;
  return {boundary, Grid(states), Grid(pinned)};
}

class FastSequential : public OnEachTarget {};
class SlowFastSequential : public OnEachTarget {};

TEST_P(FastSequential, EqualsTheReferenceOnRandomLatticesAndParameters) {
  RandomInputs random(GetParam());
  for (int trial = 0; trial < 50; ++trial) {
    expect_same_trajectory(random.model(Order::sequential), random, 25'000);
  }
}

TEST_P(FastSequential, EqualsTheReferenceWhileDropletsComeAndGo) {
  RandomInputs random(GetParam());
  for (const Parameters& model :
       {Parameters{2, 31, 0.5, 0.9}, Parameters{5, 20, 0.5, -1.6}, Parameters{3, 3, 0.5, 2},
        Parameters{3, 12, 0.55, -1.2, Rule::glauber},
        Parameters{2, 4, 0.5, -1, Rule::metropolis}}) {
    expect_same_trajectory(model, random, 200'000);
  }
}

TEST_P(FastSequential, EqualsTheReferenceWhenOneFlipSweepsTheLattice) {
  RandomInputs random(GetParam());
  for (const int q : {2, 3}) {
    // A flipped site takes its neighbours with it, so skipping must give way in mid-sweep.
    for (const double field : {-11.0, 11.0})
      expect_same_trajectory({q, 40, 0.21, field}, random, 20'000);
  }
}

TEST_P(FastSequential, EqualsTheReferenceAtExtremeValues) {
  RandomInputs random(GetParam());
  for (const double temperature : {1e-3, 1e6}) {
    for (const double field : {-1e6, 0.0, 1e6}) {
      for (const int q : {2, 255})
        expect_same_trajectory({q, 9, temperature, field}, random, 2'000);
    }
  }
}

TEST_P(FastSequential, EqualsTheReferenceWithLongRowsAndAShortRing) {
  RandomInputs random(GetParam());
  for (const Parameters& model : {Parameters{2, 182, 0.5, 0.8}, Parameters{2, 257, 0.8, -0.3},
                                  Parameters{3, 256, 0.5, -1}, Parameters{6, 270, 0.75, 0.4}}) {
    expect_same_trajectory(model, random, 4 * site_count(model));
  }
}

TEST_P(FastSequential, EqualsTheReferenceWithAnyBoundaryVacanciesAndPinnedSites) {
  RandomInputs random(GetParam() + 1);
  for (int trial = 0; trial < 50; ++trial) {
    Parameters model = random.model(Order::sequential);
    if (trial % 10 == 0) model.temperature = random.pick({1e-3, 1e6});
    if (trial % 9 == 0) model.field = random.pick({-1e6, -11.0, 0.0, 11.0, 1e6});
    expect_same_trajectory(model, random, 15'000, random.layout(model));
  }
}

TEST_P(FastSequential, EqualsTheReferenceWhileDropletsComeAndGoAtEdgesAndFixedSites) {
  RandomInputs random(GetParam());
  for (const Boundary boundary : {Boundary::periodic, Boundary::open}) {
    for (const Parameters& model : {Parameters{2, 13, 0.45, 0.6}, Parameters{5, 20, 0.45, -1.2},
                                    Parameters{2, 3, 0.4, -0.5, Rule::metropolis}}) {
      expect_same_trajectory(model, random, 50'000, {boundary, {}, {}});
      expect_same_trajectory(model, random, 50'000, few_fixed_sites(model, boundary, random));
    }
  }
}

TEST_P(FastSequential, EqualsTheReferenceWithLongRowsAndAnyBoundary) {
  RandomInputs random(GetParam());
  for (const auto& [model, boundary] :
       {std::pair{Parameters{2, 256, 0.8, -0.3}, Boundary::periodic},
        {Parameters{3, 182, 0.5, -1}, Boundary::periodic},
        {Parameters{5, 257, 0.5, 1}, Boundary::open}}) {
    expect_same_trajectory(model, random, 3 * site_count(model), {boundary, {}, {}});
  }
}

TEST(FastSequentialInTheCold, EqualsTheReferenceWhereMarksAreRare) {
  // In each case about one update in 1.2 million is marked, and one flip can start the decay.
  for (const auto& [model, boundary] : {std::pair{Parameters{2, 15, 0.1, 21.25}, Boundary::helical},
                                        {Parameters{3, 200, 0.1, -25.5}, Boundary::periodic},
                                        {Parameters{2, 3, 0.05, 21.25}, Boundary::open}}) {
    ASSERT_TRUE(UpdateTable::has_rare_marks(model));
    const auto fast = fast_kernel(model, {boundary, {}, {}});
    const auto reference =
        make_kernel(model, KernelKind::reference, Generator::counter, {boundary, {}, {}});
    for (std::uint64_t run = 0; run < 3; ++run) {
      for (Kernel* kernel : {fast.get(), reference.get()}) {
        kernel->start({run, 2});
        kernel->advance(100'000'000, {.low = site_count(model) / 2});
      }
      ASSERT_TRUE(same_state(*fast, *reference)) << describe(model);
    }
  }
}

TEST(FastSequentialOnLargeLattices, EqualsTheReferenceOnRowsOfSeveralChunks) {
  for (const Parameters& model : {Parameters{2, 2051, 0.5, 2}, Parameters{3, 2051, 0.4, -3}}) {
    const auto fast = fast_kernel(model);
    const auto reference = make_kernel(model, KernelKind::reference, Generator::counter);
    for (Kernel* kernel : {fast.get(), reference.get()}) {
      kernel->start({1, 2});
      kernel->advance(1, {});
    }
    EXPECT_TRUE(same_state(*fast, *reference));
  }
}

TEST_P(SlowFastSequential, EqualsTheReferenceOnThousandsOfLattices) {
  RandomInputs random(~GetParam());
  for (int trial = 0; trial < 1000; ++trial) {
    Parameters model = random.model(Order::sequential);
    if (trial % 50 == 0) model.size = random.pick({181, 182, 255, 256, 363, 1001});
    expect_same_trajectory(model, random, 150'000 + 2 * site_count(model));
  }
}

TEST_P(SlowFastSequential, EqualsTheReferenceOnAThousandGeneralLattices) {
  RandomInputs random(~GetParam() - 1);
  for (int trial = 0; trial < 1000; ++trial) {
    Parameters model = random.model(Order::sequential);
    if (trial % 3 == 0) model.size = 3 + static_cast<int>(random.below(70));
    if (trial % 25 == 0) model.size = random.pick({128, 182, 255, 256, 257, 363});
    Layout layout = random.layout(model);
    if (trial % 4 == 0) layout = few_fixed_sites(model, layout.boundary, random);
    if (trial % 4 == 1) layout = {random.pick({Boundary::periodic, Boundary::open}), {}, {}};
    expect_same_trajectory(model, random, 50'000 + 3 * site_count(model), layout);
  }
}

class General : public OnEachTarget {};

TEST_P(General, EqualsTheReferenceOnEveryGeometryAndInEveryField) {
  RandomInputs random(GetParam());
  for (int trial = 0; trial < 120; ++trial) {
    const Parameters model =
        random.general_model(trial % 3 == 0 ? Order::random : Order::sequential);
    SCOPED_TRACE(std::string(lattice_type(model).name) + ' ' + size_text(model));
    expect_same_trajectory(model, random, 6'000, trial % 2 == 0 ? Layout{} : random.layout(model));
  }
}

TEST_P(General, EqualsTheReferenceWithOpenSidesOfTwo) {
  RandomInputs random(GetParam());
  for (int trial = 0; trial < 16; ++trial) {
    Parameters model = with_size(random.general_model(static_cast<Order>(trial % 2)), 2);
    const auto fast = fast_kernel(model, {Boundary::open, {}, {}});
    const auto reference =
        make_kernel(model, KernelKind::reference, Generator::counter, {Boundary::open, {}, {}});
    for (Kernel* const kernel : {fast.get(), reference.get()}) {
      kernel->start({1, 2});
      kernel->advance(200, {});
    }
    EXPECT_TRUE(same_state(*fast, *reference));
  }
}

INSTANTIATE_TEST_SUITE_P(, General, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         OnEachTarget::name);
INSTANTIATE_TEST_SUITE_P(, FastSequential, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         OnEachTarget::name);
INSTANTIATE_TEST_SUITE_P(, SlowFastSequential,
                         testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         OnEachTarget::name);

}  // namespace
}  // namespace pottsnuc
