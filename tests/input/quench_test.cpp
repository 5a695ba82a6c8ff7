#include "input/support.hpp"

namespace pottsnuc {
namespace {

std::string quench_with(std::string_view more) {
  return std::string("start = 'disordered'\nsize = 16\n") += more;
}

TEST(QuenchInput, TheFieldDefaultsToZeroAndTheKernelFollowsTheOrder) {
  const Plan plan = plan_of(quench_with("q = 20\norder = ['sequential', 'random']"));
  EXPECT_EQ(fields_of(plan), (std::vector<double>{0, 0}));
  EXPECT_EQ(plan.points[0].settings.kernel, KernelKind::dense);
  EXPECT_EQ(plan.points[1].settings.kernel, KernelKind::fast);
  EXPECT_EQ(plan_of(to_toml(plan)).points, plan.points);
}

TEST(QuenchInput, TheTwoStartsArePointsOfTheirOwn) {
  const Plan plan =
      plan_of(one_point("kernel = 'dense'\n[[scan]]\n[[scan]]\nstart = 'disordered'"));
  ASSERT_EQ(plan.points.size(), 2U);
  EXPECT_EQ(plan_of(to_toml(plan)).points, plan.points);
}

TEST(QuenchInput, WhatHasNoMeaningIsRefusedWithTheReason) {
  for (const auto& [lines, reason] : std::vector<std::pair<std::string, std::string>>{
           {"q = 20\ntemperature = [0.9, 1]", "may never end; set max_sweeps"},
           {"q = 20\ntemperature = 1.1\nuntil = 'relaxation'\nmax_sweeps = 9", "there is none"},
           {"q = 20\nuntil = 'max-sweeps'", "needs max_sweeps"},
           {"q = 20\nkernel = 'dense'\norder = 'random'", "sequential order only"},
           {"q = 20\nkernel = 'dense'\nrng = 'lcg16807'", "choose the reference kernel"},
           {"q = 20\nmethod = 'growth'", "cannot start from disorder"},
           {"q = 4\nmethod = 'ffs'", "the transition is continuous"},
           {"q = 20\nmethod = 'ffs'\ntemperature = 1", "a temperature below 1"},
           {"q = 20\nmethod = 'ffs'\nffs_order_parameter = 'spins'", "no such state"}}) {
    EXPECT_THAT(refusal_of(quench_with(lines)), testing::HasSubstr(reason)) << lines;
  }
  for (const char* lines : {"q = 20\ntemperature = 1\nmax_sweeps = 9", "q = 2\nfields = -1",
                            "q = 5\nmethod = 'ffs'", "q = 3\nrng = 'lcg16807'"}) {
    EXPECT_EQ(refusal_of(quench_with(lines)), "accepted") << lines;
  }
}

}  // namespace
}  // namespace pottsnuc
