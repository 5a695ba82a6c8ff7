#include <array>

#include "physics/statistics.hpp"

namespace pottsnuc {
namespace {

/// 1 - (q·M(1) - 1) / (q - 1) at h = 0 and 0.5 Tc, from the low-temperature series (OEIS A002928,
/// A057374 and A057378). The magnetization itself is too near 1 to make a test.
Measured series_deficit(int q) {
  return {1 - std::array{0.99803339, 0.99894896, 0.99935198}[q - 2]};
}

Measured measured_deficit(const Parameters& model, KernelKind kind, int sweeps) {
  constexpr int kWarmUp = 40;
  const auto kernel = make_kernel(model, kind, Generator::counter);
  std::vector<double> deficits;
  for (int replica = 0; replica < 100; ++replica) {
    kernel->start(run_key(kSeed, model, replica));
    kernel->advance(kWarmUp, {});
    std::int64_t missing = 0;
    while (kernel->sweep() < kWarmUp + sweeps) {
      kernel->advance(kernel->sweep() + 1, {});
      missing += site_count(model) - kernel->remaining();
    }
    deficits.push_back(static_cast<double>(missing) / sweeps /
                       static_cast<double>(site_count(model)) * model.q / (model.q - 1));
  }
  return mean_of(deficits);
}

TEST(ZeroFieldMagnetization, FollowsTheSeriesForEveryRuleAndOrder) {
  for (const int q : {2, 3, 4}) {
    for (const Rule rule : {Rule::heat_bath, Rule::glauber, Rule::metropolis}) {
      for (const Order order : {Order::sequential, Order::random}) {
        SCOPED_TRACE(testing::Message() << "q " << q << ", rule " << static_cast<int>(rule)
                                        << ", order " << static_cast<int>(order));
        expect_sharp_agreement(
            measured_deficit({q, 40, 0.5, 0, rule, order}, KernelKind::fast, 500 * q * q),
            series_deficit(q));
      }
    }
  }
}

TEST(SlowZeroFieldMagnetization, FollowsTheSeriesOnTheReferenceKernel) {
  for (const int q : {2, 3, 4}) {
    expect_sharp_agreement(measured_deficit({q, 20, 0.5, 0}, KernelKind::reference, 2000 * q),
                           series_deficit(q));
  }
}

}  // namespace
}  // namespace pottsnuc
