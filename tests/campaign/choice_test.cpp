#include "campaign/choice.hpp"

#include <gtest/gtest.h>

#include "sampling/sampler.hpp"

namespace pottsnuc {
namespace {

RunSettings automatic_at(const Parameters& model) {
  RunSettings settings;
  settings.model = model;
  settings.method = Method::automatic;
  return settings;
}

ProbeResult probe_of(const Parameters& model) {
  return run_to_end(*make_sampler(automatic_at(model)), {}).extras.probe.value_or(ProbeResult{});
}

Method method_at(const Parameters& model, double precision = 0.1) {
  return choose_method({.settings = automatic_at(model), .precision = precision}, probe_of(model));
}

TEST(Choice, ShortTimesAreRunAndLongOnesClimbed) {
  EXPECT_EQ(method_at({2, 16, 0.5, 4}), Method::direct);
  EXPECT_EQ(method_at({2, 16, 0.5, 1.2}), Method::direct);
  EXPECT_EQ(method_at({2, 16, 0.5, 0.35}), Method::ffs);
}

TEST(Choice, WithNothingMetastableThereIsNoRace) {
  EXPECT_EQ(probe_of({2, 16, 0.5, 0}), ProbeResult{});
  EXPECT_EQ(method_at({2, 16, 1.2, 0.1}), Method::direct);
}

TEST(Choice, ForwardFluxIsNotTakenWhereGrowthWouldShow) {
  const ProbeResult cheap_climb{.ffs_work = 1, .ffs_rate = 1e-4, .growth_time = 100};
  EXPECT_EQ(choose_method({.settings = {}, .precision = 0.1}, cheap_climb), Method::ffs);
  EXPECT_EQ(choose_method({.settings = {}, .precision = 0.01}, cheap_climb), Method::direct);
}

TEST(Choice, TheProbeFindsTheSameHoweverItIsCutUp) {
  for (const double field : {1.0, 0.6, 0.45}) {
    const Parameters model{2, 10, 0.5, field};
    auto sampler = make_sampler(automatic_at(model));
    sampler->start({.key = {1, 2}});
    for (std::int64_t step = 1; !sampler->advance(step); step += step / 2 + 1) {
      const Bytes state = sampler->save();
      sampler = make_sampler(automatic_at(model));
      sampler->restore({}, state);
    }
    const ProbeResult whole = probe_of(model);
    EXPECT_GT(whole.direct_work, 0);
    EXPECT_EQ(sampler->finish().extras.probe, whole);
  }
}

}  // namespace
}  // namespace pottsnuc
