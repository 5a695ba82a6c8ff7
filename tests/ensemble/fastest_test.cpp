// The probe and the choice of method fastest.
#include "ensemble/estimates.hpp"
#include "methods/fastest/fastest_choice.hpp"
#include "methods/fastest/probe.hpp"

namespace pottsnuc::fastest {
namespace {

Findings findings_for(const RunSettings& settings) {
  return run_to_end(*make_probe(settings), {}).result<Findings>();
}

TEST(Fastest, TheChoiceFollowsThePrecisionAndTheField) {
  const RunSettings strong{.model = {2, 16, 0.5, 0.9}};
  const Findings quick = findings_for(strong);
  EXPECT_EQ(cheapest_method(strong, 0.1, quick), "direct");
  EXPECT_EQ(cheapest_method(strong, 0.002, quick), "ensemble");

  const RunSettings weak{.model = {2, 16, 0.7, 0.2}};
  EXPECT_EQ(cheapest_method(weak, 0.02, findings_for(weak)), "ensemble");
}

TEST(Fastest, AvoidsTheEnsembleWhereRareSweepsMakeItNoisy) {
  const RunSettings cold{.model = {15, 16, 0.42, 3.04}};
  const Findings found = findings_for(cold);
  EXPECT_EQ(cheapest_method(cold, 0.1, found), "direct");
  EXPECT_EQ(cheapest_method(cold, 0.01, found), "ffs");

  // Here a direct run takes about 40 microseconds, and the probe ends long before an ensemble.
  const RunSettings quick{.model = {15, 20, 0.46, 4.62, Rule::heat_bath, Order::random}};
  EXPECT_EQ(cheapest_method(quick, 0.02, findings_for(quick)), "direct");
}

TEST(Fastest, NeverChoosesTheEnsembleWhereItDoesNotApply) {
  for (const RunSettings& settings :
       {RunSettings{.model = {2, 300, 0.5, 3}},
        RunSettings{.model = {2, 16, 0.5, 2}, .kernel = KernelKind::reference},
        RunSettings{.model = {3, 16, 0.8, 0}, .start = Start::disordered}}) {
    EXPECT_EQ(cheapest_method(settings, 0.001, findings_for(settings)), "direct");
  }
  EXPECT_FALSE(ensemble_competes({.model = {2, 4, 0.25, 1}}));
}

TEST(QuickFastest, TheProbeDoesNotDependOnItsPausesOrItsSeed) {
  const RunSettings settings{.model = {2, 8, 0.6, 0.5}};
  auto probe = make_probe(settings);
  const RunRequest request{{1, 2}};
  probe->start(request);
  for (std::int64_t step = 1; !probe->advance(step); step *= 3) {
    const Bytes state = probe->save();
    probe = make_probe(settings);
    probe->restore(request, state);
  }
  const auto found = probe->finish().result<Findings>();
  EXPECT_GT(found.ensemble_work, 0);
  EXPECT_EQ(found, findings_for(settings));
}

}  // namespace
}  // namespace pottsnuc::fastest
