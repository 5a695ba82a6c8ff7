#include "physics/known_times.hpp"
#include "physics/statistics.hpp"

namespace pottsnuc {
namespace {

/// Compares the rows with a mean between `shortest` and `longest`, each sharply if there are
/// enough runs for that.
PooledRatio compare_exact_rows(double shortest, double longest, Order order, int runs,
                               KernelKind kind, Generator generator = Generator::counter) {
  PooledRatio pooled;
  for (const KnownTime& known : kExactTimes) {
    if (known.mean < shortest || known.mean > longest || known.model.order != order) continue;
    SCOPED_TRACE(known.mean);
    const std::vector<double> times = nucleation_times(known.model, runs, kind, generator);
    // The dispersion is about the mean, so 4 standard errors are 2% at 40,000 runs.
    if (runs > 40'000) expect_sharp_agreement(mean_of(times), {known.mean});
    pooled.add(mean_of(times), {known.mean});
    expect_agreement(dispersion_of(times), {known.dispersion});
  }
  return pooled;
}

TEST(ExactTimes, AreMetByTheFastKernel) {
  compare_exact_rows(0, 1e3, Order::sequential, 100'000, KernelKind::fast).expect_one();
  compare_exact_rows(1e3, 1e5, Order::sequential, 45'000, KernelKind::fast).expect_one();
}

TEST(ExactTimes, AreMetByTheFastKernelInRandomOrder) {
  compare_exact_rows(0, 1e5, Order::random, 100'000, KernelKind::fast).expect_one();
}

TEST(ExactTimes, AreMetByTheDenseKernel) {
  compare_exact_rows(0, 1e3, Order::sequential, 4'000, KernelKind::dense).expect_one();
}

TEST(ExactTimes, AreMetByTheReferenceKernel) {
  compare_exact_rows(0, 1e3, Order::sequential, 4'000, KernelKind::reference).expect_one();
}

TEST(ExactTimes, AreMetByTheReferenceKernelInRandomOrder) {
  compare_exact_rows(0, 1e3, Order::random, 14'000, KernelKind::reference).expect_one();
}

TEST(ExactTimes, AreMetWithThePapersGenerator) {
  compare_exact_rows(0, 130, Order::sequential, 15'000, KernelKind::reference, Generator::lcg16807)
      .expect_one();
}

TEST(SlowExactTimes, AreMetRowByRowByTheReferenceKernel) {
  for (const Order order : {Order::sequential, Order::random}) {
    compare_exact_rows(0, 1e3, order, 45'000, KernelKind::reference).expect_one();
  }
  compare_exact_rows(1e3, 1e5, Order::sequential, 1'000, KernelKind::reference);
}

TEST(SlowExactTimes, AreMetRowByRowByTheDenseKernel) {
  compare_exact_rows(0, 1e3, Order::sequential, 45'000, KernelKind::dense).expect_one();
  compare_exact_rows(1e3, 1e5, Order::sequential, 1'000, KernelKind::dense);
}

TEST(SlowExactTimes, Near1e11SweepsAreMetByDirectRuns) {
  compare_exact_rows(1e5, 1e12, Order::sequential, 200, KernelKind::fast);
}

}  // namespace
}  // namespace pottsnuc
