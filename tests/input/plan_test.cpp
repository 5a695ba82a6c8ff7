#include <fmt/format.h>

#include "input/support.hpp"
#include "methods/all_settings.hpp"
#include "methods/direct/settings.hpp"
#include "methods/ffs/ffs_estimate.hpp"
#include "points/limits.hpp"

namespace pottsnuc {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr std::string_view kTwoScans = R"(seed = 2002
rule = "glauber"

[[scan]]
q = [3, 5]
size = 31
inverse_fields = "0.4:0.5:0.1"

[[scan]]
q = 3
size = 1001
fields = [1.5, -1.25]
replicas = 4
traces = 1
)";

TEST(Plan, OptionsAloneGiveAPointWithTheDefaults) {
  const Plan plan = read_plan({}, Options{{"q", "3"}, {"size", "31"}, {"fields", "1.25"}});
  Point expected;
  expected.settings.model = {.q = 3, .size = 31, .field = 1.25};
  EXPECT_TRUE(plan.points == std::vector{expected});
  EXPECT_FALSE(plan.seed);
}

TEST(Plan, ScansAddPointsInOrderWithTheFieldVaryingFastest) {
  const Plan plan = plan_of(kTwoScans);
  EXPECT_THAT(fields_of(plan), ElementsAre(2.5, 2, 2.5, 2, 1.5, -1.25));
  EXPECT_EQ(describe(plan.points[2].settings), "q=5 L=31 T/Tc=0.5 h=2.5 glauber");
  EXPECT_EQ(plan.points[3].replicas, 100);
  EXPECT_EQ(plan.points[4].replicas, 4);
  EXPECT_EQ(DirectSettings::of(plan.points[4].settings).traces, 1);
  EXPECT_EQ(plan.seed, Seed{2002});
}

TEST(Plan, OptionsOverrideEveryScan) {
  const Plan plan = plan_of(kTwoScans, {{"fields", "7"}, {"replicas", "9"}, {"seed", "0"}});
  EXPECT_THAT(fields_of(plan), ElementsAre(7, 7, 7));
  EXPECT_EQ(plan.points[2].replicas, 9);
  EXPECT_EQ(plan.seed, Seed{0});
  EXPECT_THAT(fields_of(plan_of(kTwoScans, {{"inverse_fields", "-4"}})),
              ElementsAre(-0.25, -0.25, -0.25));
}

TEST(Plan, ARepeatedPointCountsOnceAndKeepsTheLargerAmounts) {
  const Plan plan = plan_of(R"(q = 2
size = 5
scan = [{fields = "0.1:0.3:0.1", replicas = 5, traces = 9, max_sweeps = 10},
        {fields = 0.3, replicas = 7, snapshots = 2, max_sweeps = 20, trace_every = 3},
        {fields = 0.1}])");
  EXPECT_THAT(fields_of(plan), ElementsAre(0.1, 0.2, 0.3));
  const Point& point = plan.points[2];
  EXPECT_THAT((std::array{point.replicas, DirectSettings::of(point.settings).traces,
                          DirectSettings::of(point.settings).snapshots,
                          DirectSettings::of(point.settings).max_sweeps,
                          DirectSettings::of(point.settings).trace_every}),
              ElementsAre(7, 5, 2, 20, 3));
  EXPECT_EQ(DirectSettings::of(plan.points[0].settings).max_sweeps, 0);
}

TEST(Plan, ThePapersGeneratorBringsTheReferenceKernel) {
  EXPECT_EQ(plan_of(one_point("rng = 'lcg16807'")).points[0].settings.kernel,
            KernelKind::reference);
}

TEST(Plan, ADefaultPassesOverTheScansOfTheOtherMethod) {
  const Plan plan =
      plan_of(one_point("traces = 2\n[[scan]]\n[[scan]]\nmethod = 'ffs'"), {{"ffs_trials", "50"}});
  ASSERT_EQ(plan.points.size(), 2);
  EXPECT_EQ(DirectSettings::of(plan.points[0].settings).traces, 2);
  EXPECT_EQ(plan.points[0].settings.options.get<FfsSettings>().trials, 0);
  EXPECT_EQ(DirectSettings::of(plan.points[1].settings).traces, 0);
  EXPECT_EQ(plan.points[1].settings.options.get<FfsSettings>().trials, 50);
}

TEST(Plan, TheEndsOfEachLegalRangeAreAccepted) {
  const Plan plan = plan_of(R"(q = [2, 255]
size = [3, 32768]
temperature = [1e-3, 1e6]
fields = [-1e6, 0, 1e6]
threshold = 0
max_sweeps = 1e18
seed = "18446744073709551615")");
  EXPECT_EQ(plan.points.size(), 24);
  EXPECT_EQ(DirectSettings::of(plan.points[0].settings).max_sweeps, kMaxSweeps);
  EXPECT_EQ(plan.seed, Seed{~std::uint64_t{0}});
}

TEST(Plan, WhatCannotRunIsRefusedWithItsCause) {
  const Override ffs{"method", "ffs"};
  for (const auto& [options, cause] : std::vector<std::pair<Options, std::string>>{
           {{{"q", "1"}}, "--q: 1 is not a whole number from 2 to 255"},
           {{{"q", "256"}}, "from 2 to 255"},
           {{{"size", "32769"}}, "from 2 to 32768"},
           {{{"temperature", "0"}}, "between 0.001 and 1000000"},
           {{{"fields", "-2e6"}}, "between"},
           {{{"inverse_fields", "0"}}, "--inverse-fields: 1/h = 0"},
           {{{"fields", "1"}, {"inverse_fields", "1"}}, "keep one"},
           {{{"threshold", "1"}}, "less than 1"},
           {{{"replicas", "0"}}, "from 1 to"},
           {{{"replicas", "10.000"}}, "without a point"},
           {{{"seed", "-1"}}, "from 0 to 18446744073709551615"},
           {{{"seed", "18446744073709551616"}}, "from 0 to"},
           {{{"fields", "-0.0"}}, "--max-sweeps"},
           {{{"until", "max_sweeps"}}, "--max-sweeps"},
           {{{"rng", "lcg16807"}, {"kernel", "fast"}}, "lcg16807"},
           {{ffs, {"fields", "0"}}, "nonzero field"},
           {{ffs, {"max_sweeps", "5"}}, "--max-sweeps: it applies only to method direct"},
           {{{"ffs_trials", "5"}}, "--ffs-trials: it applies only to method ffs"},
           {{ffs, {"ffs_interfaces", "5,9,9"}}, "must rise"},
           {{ffs, {"ffs_interfaces", "5,9"}, {"ffs_basin", "5"}}, "above ffs_basin"},
           {{ffs, {"ffs_interfaces", "5,962"}}, "961 sites"},
           {{ffs, {"ffs_basin", "481"}}, "less than 481"},
           {{ffs, {"ffs_interfaces", "1:900:1"}, {"fields", "1:2000:1"}}, "ffs_interfaces in all"},
           {{{"q", "2:255:1"}, {"size", "3:32768:1"}, {"fields", "1:1e5:1"}}, "limit is 100000"},
           {{{"q", "2,3"}, {"replicas", "1e9"}}, "2000000000 runs"},
           {{{"replicas", "1e6"}, {"traces", "1e6"}}, "1000000 traces"},
           {{{"replicas", "1e6"}, {"snapshots", "1e6"}}, "1000000 snapshots"},
           {{{"size", "32768"}, {"snapshots", "65"}}, "bytes of snapshots"},
           {{{"until", "max-sweeps"}, {"max_sweeps", "1e9"}, {"traces", "1"}, {"trace_every", "1"}},
            "raise trace_every to 179"}})
    EXPECT_THAT(refusal_of(kOnePoint, options), HasSubstr(cause));

  EXPECT_THAT(refusal_of(one_point("[[scan]]\n[[scan]]\nmethod = 'ffs'\ntraces = 1")),
              HasSubstr("c.toml:7: traces: it applies only to method direct"));
  EXPECT_THAT(refusal_of(one_point("[[scan]]\nseed = 1")), HasSubstr("above the first [[scan]]"));
  EXPECT_THAT(refusal_of("q = 2\nfields = 1\n[[scan]]\nsize = 3\n[[scan]]"),
              HasSubstr("c.toml:5: size is missing"));
}

TEST(ToToml, WritesSharedValuesOnceAndFieldsInTheShorterForm) {
  const std::string text = to_toml(
      plan_of(kTwoScans,
              {{"size", "9"}, {"inverse_fields", "0.3,0.7"}, {"replicas", "4"}, {"traces", "0"}}));
  EXPECT_EQ(text, R"(q = [3, 5]
geometry = "square"
size = 9
temperature = 0.5
inverse_fields = [0.3, 0.7]
waveform = "constant"
replicas = 4
seed = 2002
rule = "glauber"
order = "sequential"
boundary = "helical"
start = "ordered"
method = "direct"
threshold = 0.5
kernel = "fast"
rng = "counter"
until = "nucleation"
)");
}

TEST(ToToml, StaysSmallForALargeGrid) {
  const Plan plan = plan_of("q = '2:101:1'\nsize = 3\ninverse_fields = '0.01:1:0.01'");
  ASSERT_EQ(plan.points.size(), 10'000);
  EXPECT_LT(to_toml(plan).size(), 2000);
}

TEST(ToToml, UsesIsingUnitsOnlyForPointsThatHaveThem) {
  // This temperature is shorter in Ising units.
  const std::string third = "size = 8\nfields = 1\ntemperature = 0.3333333333333333\n";
  for (const std::string more : {"q = 2", "q = 3", "q = 2\nising_units = true"}) {
    const Plan plan = plan_of(third + more);
    EXPECT_EQ(plan_of(to_toml(plan)).points, plan.points) << more;
  }
  EXPECT_THAT(refusal_of(one_point("ising_beta = 0.5\nising_units = false")),
              HasSubstr("need q = 2"));
}

std::string any_scan() {
  std::string text = "[[scan]]\n";
  const auto pick = [&text](std::string_view key, const std::vector<std::string>& values) {
    const std::string& value = values[between<std::size_t>(0, values.size() - 1)];
    if (!value.empty()) text += fmt::format("{} = {}\n", key, value);
    return value;
  };
  pick("q", {"2", "[3, 2]", "'2:4:1'"});
  pick("size", {"8", "[8, 9]"});
  pick("temperature", {"", "", "[0.5, 1e-3]", "0.30000000000000004"});
  pick(between(0, 1) == 0 ? "fields" : "inverse_fields",
       {"1", "'-0.3:-0.9:-0.3'", "[1e-6, 1e6]", fmt::to_string(1.0 / between(1, 999))});
  pick("rule", {"", "", "['metropolis', 'glauber']"});
  pick("order", {"", "", "['sequential', 'random']"});
  pick("replicas", {"", "", "3"});
  pick("threshold", {"", "", "0.29"});
  if (pick("rng", {"", "", "'lcg16807'"}).empty()) pick("kernel", {"", "", "'reference'"});
  if (pick("method", {"", "", "'ffs'"}).empty()) {
    if (!pick("max_sweeps", {"", "1_000_000_000_000_000_000", "7"}).empty())
      pick("until", {"", "'relaxation'"});
    for (const char* key : {"traces", "trace_every", "snapshots"}) pick(key, {"", "", "5"});
  } else {
    pick("ffs_order_parameter", {"", "'droplet'"});
    pick("ffs_interfaces", {"", "9", "'6:60:2'"});
    for (const char* key : {"ffs_basin", "ffs_trials", "ffs_droplets"}) pick(key, {"", "5"});
  }
  return text;
}

TEST(ToToml, AnyPlanReadsBackExactly) {
  check_property(
      [] {
        std::string text;
        for (int scans = between(1, 4); scans > 0; --scans) text += any_scan();
        Plan plan = plan_of(text);
        plan.seed = Seed{*rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint64_t>())};
        const Plan again = plan_of(to_toml(plan));
        RC_ASSERT(bool{again.points == plan.points && again.seed == plan.seed});
      },
      100);
}

}  // namespace
}  // namespace pottsnuc
