#include "methods/direct/direct_sampler.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "points/estimate.hpp"
#include "pottsnuc/sampling/simulate.hpp"
#include "sampling/packed_lattice.hpp"
#include "sampling/random_layout.hpp"
#include "sampling/recordings.hpp"

namespace pottsnuc {
namespace {

RunSettings random_settings(std::mt19937& random) {
  const auto below = [&](unsigned count) { return static_cast<int>(random() % count); };
  RunSettings settings;
  settings.model = {.q = 2 + below(4),
                    .size = 3 + below(14),
                    .temperature = 0.5 + 0.1 * below(5),
                    .field = (below(2) == 0 ? 1 : -1) * (0.5 + 0.25 * below(8)),
                    .rule = static_cast<Rule>(below(3)),
                    .order = static_cast<Order>(below(2))};
  settings.threshold = 0.1 * (1 + below(8));
  settings.options.set(&DirectSettings::until, static_cast<Until>(below(3)));
  settings.kernel = static_cast<KernelKind>(below(2));
  settings.options.set(&DirectSettings::max_sweeps, 1 + below(300));
  settings.options.set(&DirectSettings::trace_every, below(3));
  if (below(2) == 0) settings.layout = random_layout(random, settings.model);
  return settings;
}

RunRequest full_request(const RunSettings& settings, std::uint64_t replica = 0) {
  return {.key = run_key(Seed{1}, settings.model, replica)};
}

std::span<const std::uint32_t> sample(const Trace& trace, std::size_t index) {
  const std::size_t q = trace.counts.size() / trace.sweeps.size();
  return std::span(trace.counts).subspan(index * q, q);
}

TEST(DirectSampler, GivesTheSameOutcomeHoweverItIsCutAndRestored) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 60; ++trial) {
    const RunSettings settings = random_settings(random);
    const RunRequest request = full_request(settings);
    const auto first = recording_sampler(settings);
    const auto second = recording_sampler(settings);
    const Outcome whole = run_to_end(*first, request);

    Sampler* current = first.get();
    Sampler* spare = second.get();
    current->start(request);
    while (!current->advance(1 + static_cast<std::int64_t>(random() % 40))) {
      spare->restore(request, current->save());
      std::swap(current, spare);
    }
    const Outcome cut = current->finish();
    ASSERT_EQ(encode(cut.summary, cut.extras), encode(whole.summary, whole.extras)) << trial;
    ASSERT_EQ(cut.extras.result, whole.extras.result) << trial;
  }
}

TEST(DirectSampler, MeasuresWhatATestAfterEverySweepFinds) {
  std::mt19937 random(2);
  int relaxed = 0;
  for (int trial = 0; trial < 100; ++trial) {
    const RunSettings settings = random_settings(random);
    const RunRequest request = full_request(settings);
    const Outcome outcome = run_to_end(*recording_sampler(settings), request);

    const auto sites = static_cast<double>(settings.geometry().free_count());
    const double goal = DirectSettings::of(settings).until == Until::nucleation
                            ? 2 * sites
                            : 0.99 * equilibrium_share(settings.model, settings.layout) * sites;
    const auto kernel =
        make_kernel(settings.model, settings.kernel, settings.generator, settings.layout);
    kernel->start(request.key);
    std::int64_t time = kNever;
    std::int64_t relaxation_time = kNever;
    Bytes snapshot;
    while (kernel->sweep() < outcome.summary.sweeps) {
      kernel->advance(kernel->sweep() + 1, {});
      if (time == kNever &&
          static_cast<double>(kernel->remaining()) <= settings.threshold * sites + 1e-9) {
        time = kernel->sweep();
        snapshot = pack_lattice(kernel->lattice());
      }
      for (int state = 0; state < settings.model.q; ++state) {
        const bool stable = (state == kFieldState) == (settings.model.field > 0);
        if (time != kNever && relaxation_time == kNever && stable &&
            static_cast<double>(kernel->counts()[static_cast<std::size_t>(state)]) >= goal) {
          relaxation_time = kernel->sweep();
          ++relaxed;
        }
      }
    }
    const std::int64_t end = std::array{time, relaxation_time, kNever}.at(
        static_cast<std::size_t>(DirectSettings::of(settings).until));
    SCOPED_TRACE(trial);
    ASSERT_EQ(outcome.summary.sweeps,
              end == kNever ? DirectSettings::of(settings).max_sweeps : end);
    ASSERT_EQ(outcome.summary.censored, time == kNever);
    ASSERT_EQ(outcome.summary.time,
              time == kNever ? DirectSettings::of(settings).max_sweeps : time);
    ASSERT_EQ(outcome.summary.relaxation_time, relaxation_time);
    ASSERT_EQ(snapshot_of(outcome), snapshot);
  }
  EXPECT_GT(relaxed, 10);
}

TEST(DirectSampler, ContinuesOnANewStreamWithoutShorteningTheMean) {
  // Runs that outlast sweep 300 are continued from the start, or from their lattice at sweep 100.
  // Starting them again would shorten the mean by a third. The exact mean is 241.5 sweeps.
  constexpr int kRuns = 50'000;
  const RunSettings settings{.model = {2, 4, 0.5, 1.5}};
  const auto sampler = make_direct_sampler(settings);
  Moments times;
  for (int replica = 0; replica < kRuns; ++replica) {
    const RunRequest request = full_request(settings, replica);
    sampler->start(request);
    Unfinished run;
    run.sweeps = 300;
    bool ended = sampler->advance(100);
    if (replica % 2 == 0) std::tie(run.saved_sweeps, run.state) = std::pair(100, sampler->save());
    if (ended = ended || sampler->advance(200); !ended) {
      sampler->restore(request, continued_direct_run(run));
      while (!sampler->advance(150)) sampler->restore(request, sampler->save());
      ASSERT_GT(sampler->sweeps(), 300);
    }
    times.add(static_cast<double>(sampler->finish().summary.time));
  }
  const Average found = times.result();
  ASSERT_LT(4 * found.error, 0.02 * found.mean);
  EXPECT_NEAR(found.mean, 241.5, 3 * found.error);
}

TEST(Trace, OfALongWaitIsSmallAndShowsTheDecay) {
  RunSettings settings;
  settings.model = {.q = 2, .size = 31, .field = 0.55};
  const Outcome outcome = run_to_end(*recording_sampler(settings), full_request(settings));
  const Trace trace = trace_of(outcome);
  ASSERT_GT(outcome.summary.time, 20'000);
  EXPECT_LE(trace.sweeps.size(), 2049U);
  EXPECT_EQ(trace.sweeps.front(), 0);
  EXPECT_EQ(trace.sweeps.back(), outcome.summary.time);
  for (std::size_t index = 1; index < trace.sweeps.size(); ++index) {
    const std::int64_t gap = trace.sweeps[index] - trace.sweeps[index - 1];
    ASSERT_GT(gap, 0);
    ASSERT_LE(gap, outcome.summary.time / 500);
    // A droplet grows by less than 5% of this lattice in one sweep.
    ASSERT_LT(std::abs(std::int64_t{sample(trace, index)[0]} - sample(trace, index - 1)[0]), 48);
  }
}

TEST(Trace, KeepsTheDecayHoweverLongTheRunGoesOn) {
  RunSettings settings;
  settings.model = {.q = 2, .size = 8, .temperature = 0.7, .field = 0.6};
  const Trace until_decay =
      trace_of(run_to_end(*recording_sampler(settings), full_request(settings)));
  settings.options.set(&DirectSettings::until, Until::max_sweeps);
  settings.options.set(&DirectSettings::max_sweeps, 200'000);
  const Trace trace = trace_of(run_to_end(*recording_sampler(settings), full_request(settings)));
  EXPECT_LE(trace.sweeps.size(), 2049U);
  EXPECT_EQ(trace.sweeps.back(), DirectSettings::of(settings).max_sweeps);
  EXPECT_TRUE(std::includes(trace.sweeps.begin(), trace.sweeps.end(), until_decay.sweeps.end() - 2,
                            until_decay.sweeps.end()));
}

TEST(Trace, HasTheSpacingThatWasAskedFor) {
  RunSettings settings;
  settings.model.field = 0.1;
  settings.options.set(&DirectSettings::max_sweeps, 25);
  settings.options.set(&DirectSettings::trace_every, 10);
  const Trace trace = trace_of(run_to_end(*recording_sampler(settings), full_request(settings)));
  EXPECT_EQ(trace.sweeps, (std::vector<std::int64_t>{0, 10, 20, 25}));
}

TEST(EquilibriumShare, IsYangsMagnetizationAtZeroField) {
  const double coupling = std::log(1 + std::sqrt(2.0)) / (2 * 0.8);
  const double exact = (1 + std::pow(1 - std::pow(std::sinh(2 * coupling), -4), 0.125)) / 2;
  // A tenth of the 1% margin that relaxation allows.
  EXPECT_NEAR(equilibrium_share({.q = 2, .temperature = 0.8}), exact, 1e-3);
}

TEST(Relaxation, IsReachedWhereVacanciesLowerTheEquilibriumShare) {
  RunSettings settings;
  settings.model = {.q = 2, .size = 32, .temperature = 0.7, .field = 0.3};
  std::vector<State> lattice(1024);
  for (std::size_t site = 0; site < lattice.size(); site += 3) lattice[site] = kVacancy;
  settings.layout = {Boundary::open, Grid(lattice), {}};
  settings.options.set(&DirectSettings::until, Until::relaxation);
  settings.options.set(&DirectSettings::max_sweeps, 1000);
  ASSERT_LT(equilibrium_share(settings.model, settings.layout),
            0.95 * equilibrium_share(settings.model));
  const Summary run = run_to_end(*recording_sampler(settings), {}).summary;
  EXPECT_GT(run.relaxation_time, run.time);
}

TEST(PackedLattice, HoldsVacanciesWhereTheLayoutHasThem) {
  const Parameters model{.size = 3};
  const std::vector<State> lattice{0, 1, kVacancy, 0, 0, 1, 1, 0, 0};
  const Layout layout{.lattice = Grid(lattice), .pinned = {}};
  EXPECT_EQ(unpack_lattice(pack_lattice(lattice), model, layout), lattice);
  EXPECT_THROW(unpack_lattice(pack_lattice(lattice), model), DecodeError);
  EXPECT_THROW(unpack_lattice(pack_lattice(std::vector<State>(9)), model, layout), DecodeError);
}

TEST(PackedLattice, RoundTripsAndRefusesAnotherModelsLattice) {
  const Parameters model{.q = 255, .size = 300};
  std::vector<State> lattice(90'000);
  std::mt19937 random(3);
  for (State& state : lattice) state = static_cast<State>(random() % 255);
  const Bytes packed = pack_lattice(lattice);
  EXPECT_EQ(unpack_lattice(packed, model), lattice);
  EXPECT_THROW(unpack_lattice(packed, {.q = 254, .size = 300}), DecodeError);
  EXPECT_THROW(unpack_lattice(packed, {.q = 255, .size = 301}), DecodeError);
  EXPECT_THROW(unpack_lattice(std::span(packed).first(packed.size() - 1), model), DecodeError);
}

TEST(Simulate, MakesTheRunOfACampaignAndRefusesBadValues) {
  RunSettings settings;
  settings.model = {.q = 3, .size = 16, .field = -1.5};
  const Summary run = run_to_end(*recording_sampler(settings), full_request(settings, 4)).summary;
  const SimulationResult result = simulate(settings.model, {.seed = 1, .replica = 4});
  EXPECT_EQ(result.time, run.time);
  EXPECT_EQ(result.winner, run.winner);
  EXPECT_TRUE(simulate(settings.model, {.max_sweeps = 1}).censored);
  EXPECT_THROW(simulate({.q = 256, .field = 1}), std::invalid_argument);
  EXPECT_THROW(simulate({.field = std::nan("")}), std::invalid_argument);
  EXPECT_THROW(simulate({.field = 0}), std::invalid_argument);
}

}  // namespace
}  // namespace pottsnuc
