// Mean times of the Ising model as T -> 0, where one rare flip sets each of them. A flip that costs
// the energy E has the probability exp(-E/kT) under every rule, and one that gains energy is
// certain. With J = 1, a flip towards the field H costs 2(equal - unequal neighbours) - 2H. The
// next terms are below 1e-4 of the limits.

#include "physics/statistics.hpp"

namespace pottsnuc {
namespace {

/// Enough for the error of an exponential distribution's mean to be under 0.5%.
constexpr int kRuns = 50'000;
constexpr int kSize = 6;
constexpr std::int64_t kSites = std::int64_t{kSize} * kSize;

Parameters ising(double kt, double field, Rule rule, Order order) {
  return {2, kSize, kt * std::log1p(std::sqrt(2.0)) / 2, 2 * field / kt, rule, order};
}

Measured mean_time(const Parameters& model, Boundary boundary, Window until_outside,
                   const SparseLattice& start = {}) {
  const auto kernel = make_kernel(model, KernelKind::fast, Generator::counter, {boundary, {}, {}});
  std::vector<double> times;
  for (int replica = 0; replica < kRuns; ++replica) {
    kernel->load_sparse(run_key(kSeed, model, replica), 0, start);
    kernel->advance(std::numeric_limits<std::int64_t>::max(), until_outside);
    times.push_back(static_cast<double>(kernel->sweep()));
  }
  return mean_of(times);
}

const Window kUndecayed{.low = kSites / 2 + 1};

TEST(LowTemperature, InRandomOrderFourOfFiveSingleSpinsGrow) {
  // For 2 < H < 4, a spin grows unless it is updated before all four of its neighbours.
  const Parameters model = ising(0.075, 2.5, Rule::metropolis, Order::random);
  expect_sharp_agreement(mean_time(model, Boundary::periodic, kUndecayed),
                         {1.25 * std::exp(3 / 0.075) / kSites});
}

TEST(LowTemperature, InSequentialOrderEverySingleSpinGrows) {
  const Parameters model = ising(0.075, 2.5, Rule::heat_bath, Order::sequential);
  expect_sharp_agreement(mean_time(model, Boundary::helical, kUndecayed),
                         {std::exp(3 / 0.075) / kSites});
}

TEST(LowTemperature, AnOpenLatticeDecaysFromItsFourCorners) {
  const Parameters model = ising(0.04, 1.5, Rule::glauber, Order::sequential);
  expect_sharp_agreement(mean_time(model, Boundary::open, kUndecayed), {std::exp(1 / 0.04) / 4});
}

TEST(LowTemperature, ASquareOfFourSpinsDissolvesThroughItsCorners) {
  // After a corner has gone, two of the three possible flips make the droplet vanish.
  const Parameters model = ising(0.05, 0.5, Rule::glauber, Order::random);
  const SparseLattice square{{0, 2, kFieldState}, {kSize, 2, kFieldState}};
  expect_sharp_agreement(mean_time(model, Boundary::periodic, {.high = kSites - 1}, square),
                         {1.5 * std::exp(1 / 0.05) / 4});
}

}  // namespace
}  // namespace pottsnuc
