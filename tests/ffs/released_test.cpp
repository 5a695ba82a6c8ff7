// Released seeds and checkpoints keep their meaning. The numbers are those of version 1.1.0, which
// also wrote the files in checkpoints/, each part of the way through the run of that name. Neither
// may be made again.

#include <gtest/gtest.h>

#include <fstream>
#include <iterator>
#include <string>
#include <vector>

#include "ffs/estimates.hpp"
#include "methods/auto/probe_sampler.hpp"
#include "methods/growth/growth_sampler.hpp"

namespace pottsnuc::ffs {
namespace {

RunSettings released_settings(const Parameters& model, Start start) {
  RunSettings settings = ffs_settings(model, 0, 1);
  settings.start = start;
  if (start == Start::disordered && model.order == Order::sequential) {
    settings.kernel = KernelKind::dense;
  }
  return settings;
}

/// Makes a run from its start, and again from its stored checkpoint, and checks both outcomes.
void check_from_start_and_checkpoint(const std::string& name, Sampler& sampler,
                                     const RunSettings& settings, const auto& check) {
  SCOPED_TRACE(name);
  const RunRequest request = request_for(settings, 0);
  check(run_to_end(sampler, request));

  SCOPED_TRACE("from the checkpoint");
  std::ifstream file(TESTS_DIR "/ffs/checkpoints/" + name + ".bin", std::ios::binary);
  sampler.restore(request, Bytes(std::istreambuf_iterator<char>(file), {}));
  EXPECT_GT(sampler.sweeps(), 0);
  while (!sampler.advance(1'000'000)) {
  }
  check(sampler.finish());
}

struct ReleasedEstimate {
  std::string name;
  Parameters model;
  Start start;
  double rate;
  double critical_size;  ///< 0 where there is no barrier, and so no size any longer
  std::int64_t sweeps;
  double work;
  std::int64_t droplet_size;         ///< 0 if none was found
  std::vector<std::int64_t> trials;  ///< of each stage
};

// clang-format off
const std::vector<ReleasedEstimate> kReleasedEstimates{
    {"ffs_ising", {2, 16, 0.5, 0.7}, Start::ordered,
     3.0606653526220185e-05, 15.198608606657245, 117501, 21506535.022233602, 16,
     {2396, 1999, 1805, 1904, 2138, 1785, 1167, 1047, 775, 476, 468, 341, 16}},
    {"ffs_warm", {3, 12, 0.8, -0.3}, Start::ordered,
     0.0048446667224495343, 14.063470664752751, 26200, 23042632.528121203, 16,
     {874, 609, 631, 394, 275, 188, 75, 113, 55, 16}},
    {"ffs_many_states", {15, 12, 0.5, -2.5}, Start::ordered,
     3.7188937559146242e-05, 6.0066623675944486, 709660, 14618472.576150861, 6,
     {4015, 1117, 601, 481, 415, 297, 293, 195, 16}},
    {"ffs_random", {3, 10, 0.6, 1, Rule::glauber, Order::random}, Start::ordered,
     0.00069049895960794682, 7.594445068832254, 87544, 22909227.927232821, 8,
     {806, 566, 425, 390, 384, 256, 139, 122, 120, 107, 16}},
    {"ffs_tiny", {2, 4, 0.4, 1, Rule::metropolis}, Start::ordered,
     8.6142407002839122e-06, 4.4028625487334221, 4466745, 3040861.2642815472, 0,
     {1829, 668, 524, 147, 150, 75}},
    {"ffs_quench", {30, 10, 0.98, 0}, Start::disordered,
     0.002063618412764436, 26.64631778637381, 36175, 37300288.312172651, 36,
     {712, 729, 680, 537, 348, 229, 200, 170, 157, 121}},
    {"ffs_quench_random", {8, 5, 0.98, 0.02, Rule::metropolis, Order::random}, Start::disordered,
     0.017949579831932773, 0, 54589, 38348628.176926054, 0,
     {20, 23, 17}},
};
// clang-format on

TEST(Released, ForwardFluxGivesTheSameEstimatesAndTrialCounts) {
  for (const ReleasedEstimate& released : kReleasedEstimates) {
    const RunSettings settings = released_settings(released.model, released.start);
    const auto sampler = make_ffs_sampler(settings);
    check_from_start_and_checkpoint(released.name, *sampler, settings, [&](const Outcome& outcome) {
      const FfsEstimate estimate = estimate_in(outcome);
      EXPECT_EQ(estimate.rate, released.rate);
      EXPECT_EQ(std::isnan(estimate.critical_size) ? 0 : estimate.critical_size,
                released.critical_size);
      EXPECT_EQ(outcome.summary.sweeps, released.sweeps);
      EXPECT_EQ(sampler->work(), released.work);
      EXPECT_EQ(estimate.droplets.empty() ? 0 : estimate.droplets[0].size, released.droplet_size);
      std::vector<std::int64_t> trials;
      for (const FfsStage& stage : estimate.stages) trials.push_back(stage.trials);
      EXPECT_EQ(trials, released.trials);
    });
  }
}

struct ReleasedProbe {
  std::string name;
  Parameters model;
  Start start;
  ProbeResult result;
};

// clang-format off
const std::vector<ReleasedProbe> kReleasedProbes{
    {"probe_strong_field", {2, 12, 0.5, 1.5}, Start::ordered,
     {5, 2605.9198021174925, 0.62276755960308228, 0, 0, 0, 0}},
    {"probe_weak_field", {2, 12, 0.5, 0.6}, Start::ordered,
     {10, 52559608.061120391, 1.2629298796469672, 26279805.340624131,
      3.1879973349905704e-06, 0.15452246127977126, 28.125216649137307}},
    {"probe_near_change", {3, 12, 0.5, -1.05}, Start::ordered,
     {7, 583378.11817749112, 0.79522041858960546, 0, 0, 0, 0}},
    {"probe_random", {3, 8, 0.6, 0.8, Rule::glauber, Order::random}, Start::ordered,
     {10, 7870320.3641299708, 0.96733876085943915, 0, 0, 0, 0}},
    {"probe_quench", {100, 8, 0.96, 0}, Start::disordered,
     {9, 2335860, 0.87564177898503126, 0, 0, 0, 0}},
};
// clang-format on

TEST(Released, TheProbeMeasuresTheSame) {
  for (const ReleasedProbe& released : kReleasedProbes) {
    const RunSettings settings = released_settings(released.model, released.start);
    check_from_start_and_checkpoint(
        released.name, *make_probe_sampler(settings), settings,
        [&](const Outcome& outcome) { EXPECT_EQ(probe_result_in(outcome), released.result); });
  }
}

struct ReleasedGrowth {
  std::string name;
  Parameters model;
  GrowthEstimate estimate;
};

// clang-format off
const std::vector<ReleasedGrowth> kReleasedGrowth{
    {"growth_ising", {2, 96, 0.5, 1.2},
     {0.82505055440093555, 4.7565263386864345, 289, 5761, 236, false, false}},
    {"growth_warm", {4, 96, 0.8, -0.6},
     {0.92487281580356151, 2.1529911621416722, 273, 2833, 4011, false, true}},
    {"growth_random", {3, 64, 0.5, 1.7, Rule::metropolis, Order::random},
     {0.093205596141534536, 3.3316697887402773, 175, 2486, 50, false, false}},
};
// clang-format on

TEST(Released, APlantedDropletGrowsTheSame) {
  for (const ReleasedGrowth& released : kReleasedGrowth) {
    const RunSettings settings = released_settings(released.model, Start::ordered);
    check_from_start_and_checkpoint(
        released.name, *make_growth_sampler(settings), settings, [&](const Outcome& outcome) {
          EXPECT_EQ(outcome.result<GrowthEstimate>(), released.estimate);
        });
  }
}

}  // namespace
}  // namespace pottsnuc::ffs
