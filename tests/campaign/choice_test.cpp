#include "methods/auto/choice.hpp"

#include <gtest/gtest.h>

#include "methods/registry.hpp"

namespace pottsnuc {
namespace {

RunSettings automatic_at(const Parameters& model) {
  RunSettings settings;
  settings.model = model;
  settings.method = "auto";
  return settings;
}

ProbeResult probe_of(const Parameters& model) {
  return run_to_end(*make_sampler(automatic_at(model)), {}).result<ProbeResult>();
}

std::string_view method_at(const Parameters& model) {
  return chooser_named("auto")->choose({.settings = automatic_at(model), .precision = 0.1},
                                       encode(probe_of(model)));
}

TEST(Choice, ShortTimesGetDirectRunsAndLongOnesForwardFlux) {
  EXPECT_EQ(method_at({2, 16, 0.5, 4}), "direct");
  EXPECT_EQ(method_at({2, 16, 0.5, 1.2}), "direct");
  EXPECT_EQ(method_at({2, 16, 0.5, 0.35}), "ffs");
}

TEST(Choice, WithNothingMetastableDirectRunsAreChosen) {
  EXPECT_EQ(probe_of({2, 16, 0.5, 0}), ProbeResult{});
  EXPECT_EQ(method_at({2, 16, 1.2, 0.1}), "direct");
}

TEST(Choice, ForwardFluxIsNotTakenWhereGrowthWouldShow) {
  const ProbeResult cheap_estimate{.ffs_work = 1, .ffs_rate = 1e-4, .growth_time = 100};
  EXPECT_TRUE(prefers_forward_flux(0.1, cheap_estimate));
  EXPECT_FALSE(prefers_forward_flux(0.01, cheap_estimate));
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
    EXPECT_EQ(sampler->finish().result<ProbeResult>(), whole);
  }
}

}  // namespace
}  // namespace pottsnuc
