// Stored campaigns continue only while a stream's name keeps its meaning. If one of these fails,
// keep the old stream and add the new one under a new name; never edit a fingerprint.

#include "kernel/support.hpp"

namespace pottsnuc {
namespace {

/// FNV-1a over lattices along runs that pass through every path of the kernels.
std::uint64_t fingerprint(Order order, KernelKind kind, Generator generator) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (Parameters model :
       {Parameters{2, 31, 0.5, 1.1}, Parameters{3, 20, 0.5, -1.6, Rule::glauber},
        Parameters{15, 70, 0.5, -3.4}, Parameters{5, 3, 0.6, 2, Rule::metropolis},
        Parameters{255, 10, 1.2, 0.5}}) {
    model.order = order;
    const auto kernel = make_kernel(model, kind, generator);
    kernel->start(run_key(Seed{2002}, model, 7));
    for (int stage = 1; stage <= 8; ++stage) {
      kernel->advance(stage * (1 + 15'000 / site_count(model)), {});
      for (const State state : kernel->lattice()) hash = (hash ^ state) * 0x100000001b3;
    }
  }
  return hash;
}

class GoldenTrajectories : public OnEachTarget {};

TEST_P(GoldenTrajectories, OfTheFastKernelAreUnchanged) {
  EXPECT_EQ(stream_name(Order::sequential, KernelKind::fast, Generator::counter), "sequential-1");
  EXPECT_EQ(fingerprint(Order::sequential, KernelKind::fast, Generator::counter),
            17045861999270672405U);
  EXPECT_EQ(stream_name(Order::random, KernelKind::fast, Generator::counter), "random-skip-1");
  EXPECT_EQ(fingerprint(Order::random, KernelKind::fast, Generator::counter), 445352126485231370U);
}

INSTANTIATE_TEST_SUITE_P(, GoldenTrajectories,
                         testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         OnEachTarget::name);

TEST(GoldenReferenceTrajectories, AreUnchanged) {
  constexpr KernelKind kKind = KernelKind::reference;
  EXPECT_EQ(stream_name(Order::sequential, kKind, Generator::counter), "sequential-1");
  EXPECT_EQ(fingerprint(Order::sequential, kKind, Generator::counter), 17045861999270672405U);
  EXPECT_EQ(stream_name(Order::random, kKind, Generator::counter), "random-plain-1");
  EXPECT_EQ(fingerprint(Order::random, kKind, Generator::counter), 12224788361315806301U);
  EXPECT_EQ(stream_name(Order::sequential, kKind, Generator::lcg16807), "lcg16807-1");
  EXPECT_EQ(fingerprint(Order::sequential, kKind, Generator::lcg16807), 17115421594497156871U);
  EXPECT_EQ(fingerprint(Order::random, kKind, Generator::lcg16807), 16286925930587325032U);
}

}  // namespace
}  // namespace pottsnuc
