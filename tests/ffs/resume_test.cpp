#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "ffs/estimates.hpp"
#include "physics/exact_lattices.hpp"

namespace pottsnuc::ffs {
namespace {

Bytes bytes_of(const Outcome& outcome) { return encode(outcome.summary, outcome.extras); }

/// Cuts the run into steps of 1 to `longest` sweeps, and hands it to another sampler after each.
void expect_cuts_change_nothing(RunSettings settings, unsigned longest, int droplets = 1) {
  settings.options.set(&FfsSettings::droplets, droplets);
  const RunRequest request = request_for(settings, 0);
  auto sampler = make_ffs_sampler(settings);
  auto other = make_ffs_sampler(settings);
  const Outcome whole = run_to_end(*other, request);
  const double work = other->work();
  ASSERT_EQ(std::ssize(estimate_in(whole).droplets), droplets);
  ASSERT_FALSE(estimate_in(whole).no_barrier);  // which would skip the later phases

  std::mt19937 random(2);
  int cuts = 0;
  sampler->start(request);
  for (bool ended = false; !ended; ++cuts) {
    const double work_so_far = sampler->work();
    other->restore(request, sampler->save());
    std::swap(sampler, other);
    ASSERT_EQ(sampler->work(), work_so_far);
    ended = sampler->advance(1 + static_cast<std::int64_t>(random() % longest));
    ASSERT_GE(sampler->work(), work_so_far);
  }
  other->restore(request, sampler->save());
  EXPECT_TRUE(other->advance(1));
  EXPECT_GT(work, 0);
  EXPECT_EQ(other->work(), work);
  EXPECT_EQ(bytes_of(other->finish()), bytes_of(whole));
  EXPECT_GT(cuts, 100);
}

// The numbers were recorded on x86-64. If they change, the method's stream needs a new name.
TEST(GoldenEstimate, IsTheSameOnEveryMachine) {
  const FfsEstimate found = estimate_of(ffs_settings({3, 8, 0.6, -0.9}, 100));
  EXPECT_EQ(found.rate, 0.0016076556374120363);
  EXPECT_EQ(found.flux, 0.050871080139372825);
}

TEST(QuickResume, CutsAndRestoresChangeNothing) {
  RunSettings settings = ffs_settings({3, 8, 0.6, -0.9}, 100);
  settings.options.set(&FfsSettings::order_parameter, OrderParameter::droplet);
  expect_cuts_change_nothing(settings, 300);
}

TEST(QuickResume, CutsAndRestoresChangeNothingFromDisorder) {
  RunSettings settings = ffs_settings({30, 10, 0.98, 0}, 40);
  settings.start = Start::disordered;
  expect_cuts_change_nothing(settings, 200);
}

TEST(QuickResume, CutsAndRestoresChangeNothingWithImpuritiesAndASeed) {
  RunSettings settings = ffs_settings({3, 6, 0.5, 0.6}, 60);
  settings.layout =
      layout_from_rows(Boundary::periodic, "111111/1a1101/111111/11c111/111121/111111");
  expect_cuts_change_nothing(settings, 100, 0);
}

TEST(Resume, CutsAfterSingleSweepsChangeNothing) {
  expect_cuts_change_nothing(ffs_settings({2, 5, 0.6, 0.8}, 100), 1);
  expect_cuts_change_nothing(ffs_settings({3, 8, 0.7, 0.7, Rule::glauber, Order::random}, 50), 1);
}

TEST(Resume, ThePapersGeneratorResumesToo) {
  RunSettings settings = ffs_settings({2, 5, 0.6, 0.8, Rule::metropolis}, 50);
  settings.kernel = KernelKind::reference;
  settings.generator = Generator::lcg16807;
  expect_cuts_change_nothing(settings, 50);
}

TEST(Resume, AnEstimateDoesNotDependOnEarlierOnes) {
  const RunSettings settings = ffs_settings({2, 8, 0.5, 0.8}, 50);
  const auto used = make_ffs_sampler(settings);
  const Outcome first = run_to_end(*used, request_for(settings, 0));
  used->start(request_for(settings, 2));
  used->advance(5000);
  const Outcome second = run_to_end(*used, request_for(settings, 1));
  EXPECT_EQ(bytes_of(second),
            bytes_of(run_to_end(*make_ffs_sampler(settings), request_for(settings, 1))));
  EXPECT_NE(second.result<FfsEstimate>().rate, first.result<FfsEstimate>().rate);
}

TEST(Resume, AStepMakesNoMoreSweepsThanAskedAndTheStateStaysSmall) {
  const RunSettings settings = ffs_settings({2, 31, 0.5, 0.5});
  const auto sampler = make_ffs_sampler(settings);
  sampler->start(request_for(settings, 0));
  std::size_t largest = 0;
  for (std::int64_t before = 0; !sampler->advance(10'000); before = sampler->sweeps()) {
    ASSERT_LE(sampler->sweeps() - before, 10'001);
    largest = std::max(largest, sampler->save().size());
  }
  EXPECT_LT(largest, 1'000'000U);
}

TEST(QuickResume, WorkGrowsEvenWhileNoSpinFlips) {
  const RunSettings settings = ffs_settings({2, 8, 0.05, 0.1});
  const auto sampler = make_ffs_sampler(settings);
  sampler->start(request_for(settings, 0));
  for (int step = 0; step < 100; ++step) {
    const double before = sampler->work();
    ASSERT_FALSE(sampler->advance(1000));
    ASSERT_GT(sampler->work(), before);
  }
}

TEST(QuickResume, OtherBytesAreRefused) {
  const RunSettings settings = ffs_settings({2, 5, 0.6, 0.8});
  const RunRequest request = request_for(settings, 0);
  const auto sampler = make_ffs_sampler(settings);
  sampler->start(request);
  sampler->advance(3000);
  Bytes state = sampler->save();

  EXPECT_THROW(sampler->restore(request_for(settings, 1), state), DecodeError);
  EXPECT_THROW(sampler->restore(request, ByteView(state).first(state.size() - 1)), DecodeError);
  state.push_back(0);
  EXPECT_THROW(sampler->restore(request, state), DecodeError);
  state.pop_back();
  state.push_back(0);
  EXPECT_THROW(sampler->restore(request, state), DecodeError);
}

}  // namespace
}  // namespace pottsnuc::ffs
