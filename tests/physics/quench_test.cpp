#include <algorithm>

#include "methods/direct/direct_sampler.hpp"
#include "physics/known_times.hpp"
#include "physics/statistics.hpp"
#include "sampling/decay.hpp"

namespace pottsnuc {
namespace {

/// From the absorbing Markov chain over all configurations, each equally likely at the start.
const std::vector<KnownTime> kExactQuenches{
    {{2, 4, 0.9, 0}, 3.199055, 2.083323},
    {{3, 3, 1.5, 0}, 10.47245, 9.321908},
    {{3, 3, 0.9, 0, Rule::glauber}, 6.685269, 4.399592},
    {{4, 3, 1.2, 0.3}, 3.841641, 2.749263},
    {{4, 3, 0.9, -0.5, Rule::metropolis}, 6.398285, 4.247745},
    {{5, 3, 0.95, 0}, 2.865721, 1.700005},
    {{3, 3, 1, 0, Rule::heat_bath, Order::random}, 5.788433, 3.93877},
};

/// Sampled by a separate program.
const std::vector<KnownTime> kSampledQuenches{
    {{20, 32, 0.97, 0}, 284.1, 126.4, 4000},    {{10, 48, 0.98, 0}, 298.5, 120.2, 1500},
    {{50, 24, 0.96, 0}, 662.7, 514.2, 3000},    {{20, 256, 0.96, 0}, 167.1, 9.0, 100},
    {{100, 16, 0.95, 0}, 2135.8, 2070.2, 3000},
};

RunSettings quench_of(const Parameters& model, KernelKind kind) {
  RunSettings settings;
  settings.model = model;
  settings.kernel = kind;
  settings.start = Start::disordered;
  return settings;
}

std::vector<double> quench_times(const Parameters& model, KernelKind kind, int runs) {
  const auto sampler = make_direct_sampler(quench_of(model, kind));
  std::vector<double> times;
  times.reserve(runs);
  for (int replica = 0; replica < runs; ++replica) {
    const Outcome run = run_to_end(*sampler, {.key = run_key(kSeed, model, replica)});
    times.push_back(static_cast<double>(run.summary.time));
  }
  return times;
}

/// Makes this many times the runs of each row.
PooledRatio compare_sampled_quenches(KernelKind kind, double effort) {
  PooledRatio pooled;
  for (const KnownTime& known : kSampledQuenches) {
    SCOPED_TRACE(known.mean);
    const int runs = static_cast<int>(std::ceil(effort * known.runs));
    pooled.add(
        {mean_of(quench_times(known.model, kind, runs)).value, known.dispersion / std::sqrt(runs)},
        {known.mean, known.dispersion / std::sqrt(known.runs)});
  }
  return pooled;
}

class QuenchTimes : public testing::TestWithParam<KernelKind> {};
class SlowQuenchTimes : public QuenchTimes {};

TEST_P(QuenchTimes, AreTheExactOnesOnSmallLattices) {
  PooledRatio pooled;
  for (const KnownTime& known : kExactQuenches) {
    if (GetParam() == KernelKind::dense && known.model.order == Order::random) continue;
    SCOPED_TRACE(known.mean);
    const std::vector<double> times = quench_times(known.model, GetParam(), 40'000);
    expect_sharp_agreement(mean_of(times), {known.mean});
    expect_agreement(dispersion_of(times), {known.dispersion});
    pooled.add(mean_of(times), {known.mean});
  }
  pooled.expect_one();
}

TEST_P(QuenchTimes, AreRoughlyThoseSampledAtLargeQ) {
  compare_sampled_quenches(GetParam(), GetParam() == KernelKind::dense ? 0.1 : 0.003);
}

// The known times' own errors leave little room: 2% needs more runs than they had.
TEST_P(SlowQuenchTimes, AreThoseSampledAtLargeQ) {
  compare_sampled_quenches(GetParam(), 1.3).expect_one();
}

std::string kernel_name(const testing::TestParamInfo<KernelKind>& kind) {
  return std::string(name_of(kind.param));
}

INSTANTIATE_TEST_SUITE_P(, QuenchTimes,
                         testing::Values(KernelKind::dense, KernelKind::fast,
                                         KernelKind::reference),
                         kernel_name);
// In sequential order the reference kernel has the fast one's trajectories.
INSTANTIATE_TEST_SUITE_P(, SlowQuenchTimes, testing::Values(KernelKind::dense, KernelKind::fast),
                         kernel_name);

/// Baxter's like bonds a site in one of the two phases at Tc (J. Phys. C 6, L445, 1973).
double baxter_like_bonds(int q, Start phase) {
  const double middle = 1 + 1 / std::sqrt(q);
  const double theta = std::acosh(std::sqrt(q) / 2);
  double half_jump = middle * std::tanh(theta / 2);
  for (int n = 1; n <= 100; ++n) half_jump *= std::pow(std::tanh(n * theta), 2);
  return phase == Start::ordered ? middle + half_jump : middle - half_jump;
}

/// The lattice must be so large that it stays in its phase.
void expect_baxters_energy(const Parameters& model, KernelKind kind, Start phase, int sweeps) {
  SCOPED_TRACE(testing::Message() << "q " << model.q << ", " << name_of(phase) << ", "
                                  << name_of(model.rule));
  Decay decay(quench_of(model, kind));
  std::vector<double> means;
  for (int replica = 0; replica < 16; ++replica) {
    const StreamKey key = run_key(kSeed, model, replica);
    if (phase == Start::ordered) {
      decay.load(key, 0, std::vector<State>(site_count(model)));
    } else {
      decay.start(key);
    }
    decay.advance(sweeps, {});  // as many again are measured
    std::int64_t like = 0;
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      decay.advance(decay.sweep() + 1, {});
      like += decay.total() - decay.remaining();
    }
    means.push_back(static_cast<double>(like) / sweeps / static_cast<double>(site_count(model)));
  }
  expect_sharp_agreement(mean_of(means), {baxter_like_bonds(model.q, phase)});
}

TEST(BaxtersEnergies, AreThoseOfBothPhasesOnTheDenseKernel) {
  for (const Start phase : {Start::ordered, Start::disordered}) {
    expect_baxters_energy({10, 128, 1, 0}, KernelKind::dense, phase, 2000);
    expect_baxters_energy({20, 128, 1, 0}, KernelKind::dense, phase, 400);
  }
}

TEST(SlowBaxtersEnergies, AreThoseOfBothPhasesUnderEveryRuleAndOnTheFastKernel) {
  for (const Start phase : {Start::ordered, Start::disordered}) {
    for (const Rule rule : {Rule::glauber, Rule::metropolis}) {
      expect_baxters_energy({20, 128, 1, 0, rule}, KernelKind::dense, phase, 3000);
    }
    expect_baxters_energy({10, 128, 1, 0}, KernelKind::fast, phase, 2000);
    expect_baxters_energy({20, 128, 1, 0}, KernelKind::fast, phase, 400);
  }
}

}  // namespace
}  // namespace pottsnuc
