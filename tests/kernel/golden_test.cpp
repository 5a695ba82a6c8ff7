// A stream's name must mean the same trajectories on every CPU, and in every release that has it.
// If a change alters a fingerprint, give the stream a new name in kernel/registry.cpp.

#include <functional>
#include <tuple>

#include "kernel/support.hpp"

namespace pottsnuc {
namespace {

/// Runs of these pass through every path of the kernels.
const std::vector<Parameters> kGoldenModels{{2, 31, 0.5, 1.1},
                                            {3, 20, 0.5, -1.6, Rule::glauber},
                                            {15, 70, 0.5, -3.4},
                                            {5, 3, 0.6, 2, Rule::metropolis},
                                            {255, 10, 1.2, 0.5}};

/// A lattice with a vacancy in a corner, another beside it, and a pinned site on the opposite edge.
Layout golden_layout(const Parameters& model, Boundary boundary) {
  std::vector<State> states(site_count(model), initial_state(model));
  std::vector<std::uint8_t> pinned(states.size());
  states[0] = states[model.size + 1] = kVacancy;
  states[model.size - 1] = initial_state(model) == 0 ? kFieldState : 0;
  pinned[model.size - 1] = 1;
  return {boundary, Grid(states), Grid(pinned)};
}

/// FNV-1a over lattices along a run of each model.
std::uint64_t fingerprint(Order order, KernelKind kind, Generator generator,
                          const std::vector<Parameters>& models = kGoldenModels,
                          const std::function<Layout(const Parameters&)>& layout_of = {}) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (Parameters model : models) {
    model.order = order;
    const auto kernel =
        make_kernel(model, kind, generator, layout_of ? layout_of(model) : Layout());
    kernel->start(run_key(Seed{2002}, model, 7));
    for (int stage = 1; stage <= 8; ++stage) {
      kernel->advance(stage * (1 + 15'000 / site_count(model)), {});
      for (const State state : kernel->lattice()) hash = (hash ^ state) * 0x100000001b3;
    }
  }
  return hash;
}

std::uint64_t general_fingerprint(Order order, KernelKind kind, Generator generator) {
  std::uint64_t sum = 0;
  for (const Boundary boundary : {Boundary::helical, Boundary::periodic, Boundary::open}) {
    sum += fingerprint(order, kind, generator, kGoldenModels,
                       [=](const Parameters& model) { return golden_layout(model, boundary); });
  }
  return sum;
}

const Layout kGeneralLayout{Boundary::open, {}, {}};

class GoldenTrajectories : public OnEachTarget {};

TEST_P(GoldenTrajectories, OfTheFastKernelAreUnchanged) {
  EXPECT_EQ(stream_name({.order = Order::sequential}, KernelKind::fast, Generator::counter),
            "sequential-1");
  EXPECT_EQ(fingerprint(Order::sequential, KernelKind::fast, Generator::counter),
            17045861999270672405U);
  EXPECT_EQ(stream_name({.order = Order::random}, KernelKind::fast, Generator::counter),
            "random-skip-1");
  EXPECT_EQ(fingerprint(Order::random, KernelKind::fast, Generator::counter), 445352126485231370U);
}

TEST_P(GoldenTrajectories, OfTheFastKernelOnGeneralLatticesAreUnchanged) {
  constexpr KernelKind kKind = KernelKind::fast;
  EXPECT_EQ(stream_name({.order = Order::sequential}, kKind, Generator::counter, kGeneralLayout),
            "sequential-1");
  EXPECT_EQ(general_fingerprint(Order::sequential, kKind, Generator::counter),
            2630008479587523190U);
  EXPECT_EQ(stream_name({.order = Order::random}, kKind, Generator::counter, kGeneralLayout),
            "general-skip-1");
  EXPECT_EQ(general_fingerprint(Order::random, kKind, Generator::counter), 11442337731252647613U);
}

TEST_P(GoldenTrajectories, OfTheFastKernelInTheColdAreUnchanged) {
  for (const auto& [order, name, expected] :
       {std::tuple{Order::sequential, "sequential-cold-1", 4004201314825578176ULL},
        {Order::random, "random-cold-1", 13223805568986003401ULL}}) {
    const Parameters model{2, 9, 0.1, 12, Rule::glauber, order};
    EXPECT_EQ(stream_name(model, KernelKind::fast, Generator::counter), name);
    std::uint64_t hash = 0;
    for (const Boundary boundary : {Boundary::helical, Boundary::periodic, Boundary::open}) {
      const auto kernel = fast_kernel(model, {boundary, {}, {}});
      kernel->start({1, 2});
      kernel->advance(Window{}.high, {.low = 40});
      hash = (hash ^ static_cast<std::uint64_t>(kernel->sweep())) * 0x100000001b3;
    }
    EXPECT_EQ(hash, expected);
  }
}

TEST_P(GoldenTrajectories, OfTheDenseKernelAreUnchanged) {
  EXPECT_EQ(stream_name({.order = Order::sequential}, KernelKind::dense, Generator::counter),
            "dense-1");
  EXPECT_EQ(fingerprint(Order::sequential, KernelKind::dense, Generator::counter),
            16096381830879838718U);
  // Without a field the stream uses other alias tables.
  EXPECT_EQ(fingerprint(
                Order::sequential, KernelKind::dense, Generator::counter,
                {{20, 70, 1.3, 0}, {3, 9, 1, 0, Rule::glauber}, {7, 33, 1.1, 0, Rule::metropolis}}),
            5640068867771340574U);
}

TEST_P(GoldenTrajectories, OfTheDenseKernelOnPeriodicLatticesAreUnchanged) {
  const auto periodic = [](const Parameters& /*model*/) {
    return Layout{Boundary::periodic, {}, {}};
  };
  EXPECT_EQ(stream_name({.order = Order::sequential}, KernelKind::dense, Generator::counter,
                        periodic({})),
            "dense-periodic-1");
  EXPECT_EQ(fingerprint(Order::sequential, KernelKind::dense, Generator::counter, kGoldenModels,
                        periodic),
            1348029574594249368U);
}

INSTANTIATE_TEST_SUITE_P(, GoldenTrajectories,
                         testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         OnEachTarget::name);

TEST(GoldenReferenceTrajectories, AreUnchanged) {
  constexpr KernelKind kKind = KernelKind::reference;
  EXPECT_EQ(stream_name({.order = Order::sequential}, kKind, Generator::counter), "sequential-1");
  EXPECT_EQ(fingerprint(Order::sequential, kKind, Generator::counter), 17045861999270672405U);
  EXPECT_EQ(stream_name({.order = Order::random}, kKind, Generator::counter), "random-plain-1");
  EXPECT_EQ(fingerprint(Order::random, kKind, Generator::counter), 12224788361315806301U);
  EXPECT_EQ(stream_name({.order = Order::sequential}, kKind, Generator::lcg16807), "lcg16807-1");
  EXPECT_EQ(fingerprint(Order::sequential, kKind, Generator::lcg16807), 17115421594497156871U);
  EXPECT_EQ(fingerprint(Order::random, kKind, Generator::lcg16807), 16286925930587325032U);
}

TEST(GoldenReferenceTrajectories, OnGeneralLatticesAreUnchanged) {
  constexpr KernelKind kKind = KernelKind::reference;
  EXPECT_EQ(stream_name({.order = Order::sequential}, kKind, Generator::counter, kGeneralLayout),
            "sequential-1");
  EXPECT_EQ(general_fingerprint(Order::sequential, kKind, Generator::counter),
            2630008479587523190U);
  EXPECT_EQ(stream_name({.order = Order::random}, kKind, Generator::counter, kGeneralLayout),
            "general-plain-1");
  EXPECT_EQ(general_fingerprint(Order::random, kKind, Generator::counter), 212692963296504254U);
  EXPECT_EQ(stream_name({.order = Order::sequential}, kKind, Generator::lcg16807, kGeneralLayout),
            "general-lcg-1");
  EXPECT_EQ(general_fingerprint(Order::sequential, kKind, Generator::lcg16807),
            13348163365548119544U);
  EXPECT_EQ(general_fingerprint(Order::random, kKind, Generator::lcg16807), 7130405293378384368U);
}

}  // namespace
}  // namespace pottsnuc
