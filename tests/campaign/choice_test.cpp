// The chooser's probe, and what a campaign does with its ranking.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "campaign/campaign.hpp"
#include "methods/direct/settings.hpp"
#include "methods/fastest/method_probe.hpp"
#include "methods/registry.hpp"

namespace pottsnuc::fastest {
namespace {

using testing::ElementsAre;

ProbeResult probe_of(const RunSettings& settings, double precision = 0.1) {
  return run_to_end(*make_probe(settings), {.key = {}, .precision = precision})
      .result<ProbeResult>();
}

std::string method_at(const RunSettings& settings, double precision = 0.1) {
  return probe_of(settings, precision).ranking.front();
}

TEST(Choice, FollowsThePrecisionAndTheField) {
  EXPECT_EQ(method_at({.model = {2, 16, 0.5, 4}}), "direct");
  EXPECT_EQ(method_at({.model = {2, 16, 0.5, 1.2}}), "direct");
  EXPECT_EQ(method_at({.model = {2, 16, 0.5, 1.2}}, 0.002), "ensemble");
  EXPECT_EQ(method_at({.model = {2, 16, 0.7, 0.2}}, 0.02), "ensemble");
}

TEST(Choice, LeavesOutMethodsThatDoNotApply) {
  EXPECT_THAT(probe_of({.model = {2, 16, 1.2, 0.1}}).ranking, ElementsAre("direct"));
  EXPECT_THAT(probe_of({.model = {2, 16, 0.5, 2}, .kernel = KernelKind::reference}).ranking,
              testing::Not(testing::Contains("ensemble")));
}

TEST(Choice, KeepsNoAlternativeThatWouldTakeForever) {
  EXPECT_THAT(probe_of({.model = {2, 16, 0.5, 0.25}}).ranking,
              testing::Not(testing::Contains("direct")));
}

TEST(Choice, DoesNotTakeDirectRunsThatTheirLimitWouldCensor) {
  RunSettings settings{.model = {2, 12, 0.5, 0.9}};
  settings.options.set(&DirectSettings::max_sweeps, 10);
  EXPECT_NE(method_at(settings), "direct");
}

/// The modelled work of a probe that must choose this method, in ms.
double work_to_choose(const Parameters& model, const std::string& method) {
  const auto probe = make_probe({.model = model});
  const Outcome run = run_to_end(*probe, {.key = {}, .precision = 0.1});
  EXPECT_EQ(run.result<ProbeResult>().ranking.front(), method);
  return probe->work() / 1e6;
}

TEST(Choice, TriesOnlyDirectRunsOnceATrialShowsThatTheTimeIsAllGrowth) {
  // The work is about 200 if the other methods go on with their trials.
  EXPECT_LT(work_to_choose({2, 256, 0.5, 1}, "direct"), 75);
}

TEST(Choice, GivesNoLongTurnToAMethodThatHasPassedManyIdleSweeps) {
  // Turns in proportion to the sweeps made would give forward flux alone over 8,000.
  EXPECT_LT(work_to_choose({2, 24, 0.088, 7.5, Rule::glauber, Order::random}, "rejection-free"),
            2000);
}

TEST(SlowChoice, GivesUpOnAFrozenLatticeIfTheSweepsAreLimited) {
  RunSettings settings{.model = {2, 8, 0.02, 3}};
  settings.options.set(&DirectSettings::max_sweeps, 1000);
  EXPECT_THAT(probe_of(settings).ranking, ElementsAre("direct"));
}

TEST(Choice, TheProbeFindsTheSameHoweverItIsCutUpAndWhateverItsSeed) {
  for (const double field : {1.0, 0.6, 0.45}) {
    const RunSettings settings{.model = {2, 8, 0.6, field}};
    const RunRequest request{.key = {1, 2}, .precision = 0.1};
    auto probe = make_probe(settings);
    probe->start(request);
    for (std::int64_t step = 1; !probe->advance(step); step += step / 2 + 1) {
      const Bytes state = probe->save();
      probe = make_probe(settings);
      probe->restore(request, state);
    }
    const ProbeResult whole = probe_of(settings);
    EXPECT_GT(whole.outlook.mean, 0);
    EXPECT_EQ(probe->finish().extras.result, encode(whole));
  }
}

TEST(LargeLattice, AReplicaIsTheSameHoweverItIsCutUp) {
  // The first has a planted run, and the second plain ones.
  for (const double field : {0.8, 1.5}) {
    const RunSettings settings{.model = {2, 48, 0.5, field}, .method = "large-lattice"};
    const RunRequest request{.key = {1, 2}};
    auto sampler = make_sampler(settings);
    const Outcome whole = run_to_end(*sampler, request);
    sampler->start(request);
    while (!sampler->advance(7)) {
      const Bytes state = sampler->save();
      sampler = make_sampler(settings);
      sampler->restore(request, state);
    }
    EXPECT_EQ(encode(sampler->finish()), encode(whole));
  }
}

TEST(Choice, APointMovesOnIfItsMethodGivesNoMean) {
  Point point{.settings = {.model = {2, 8, 0.5, 0.5}, .method = "fastest"}, .replicas = 20};
  point.chooser = "fastest";
  Campaign campaign;
  campaign.points.emplace_back(point, std::vector<Origin>(1));
  Campaign replayed = campaign;
  const auto apply = [&](const Update& update) {
    replayed.replay(update, campaign.apply(update), "");
    EXPECT_EQ(replayed.points[0].point(), campaign.points[0].point());
    return campaign.points[0].settings().method;
  };
  Update probe;
  probe.finished = {{.sweeps = 1}};
  probe.extras = {{0, {.result = encode(ProbeResult{{"direct", "ffs"}, {}})}}};
  EXPECT_EQ(apply(probe), "direct");
  Update censored;
  censored.finished.assign(20, {.time = 5, .sweeps = 5, .censored = true});
  EXPECT_EQ(apply(censored), "ffs");
  EXPECT_EQ(campaign.finished(), 0);
  EXPECT_EQ(replayed.points[0].alternatives(), "");
}

}  // namespace
}  // namespace pottsnuc::fastest
