#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "methods/direct/direct_sampler.hpp"
#include "observe/disorder.hpp"
#include "sampling/packed_lattice.hpp"
#include "sampling/recordings.hpp"

namespace pottsnuc {
namespace {

std::int64_t like_bonds_site_by_site(std::span<const State> lattice, const Geometry& geometry) {
  std::int64_t ends = 0;
  for (std::int64_t site = 0; site < geometry.site_count(); ++site) {
    for (const std::int64_t other : geometry.neighbours(site)) {
      ends += other != kNoSite && lattice[other] == lattice[site] ? 1 : 0;
    }
  }
  return ends / 2;
}

TEST(Disorder, LikeBondsAreCountedAtAnySizeAndBoundary) {
  for (const Boundary boundary : {Boundary::helical, Boundary::periodic, Boundary::open}) {
    for (const int size : {3, 4, 5, 6, 31, 32, 33, 91, 200}) {
      const Parameters model{.q = 3, .size = size};
      const Geometry geometry(model, {boundary, {}, {}});
      const std::vector<State> lattice = disordered_lattice({1, 2}, model);
      EXPECT_EQ(like_bonds(lattice, geometry), like_bonds_site_by_site(lattice, geometry)) << size;
      EXPECT_EQ(like_bonds(std::vector<State>(lattice.size(), 2), geometry), bond_count(geometry));
    }
  }
}

TEST(Disorder, SitesStartUniformAndIndependent) {
  const Parameters model{.q = 5, .size = 500};
  const std::vector<State> lattice = disordered_lattice({3, 4}, model);
  // Four binomial errors are 1.6% for a state. Bonds are independent in pairs, so theirs is too.
  const auto expect_a_fifth = [](std::int64_t found, double trials) {
    EXPECT_NEAR(static_cast<double>(found), trials / 5, 4 * std::sqrt(trials * 0.2 * 0.8));
  };
  for (int state = 0; state < 5; ++state) expect_a_fifth(std::ranges::count(lattice, state), 25e4);
  expect_a_fifth(like_bonds(lattice, Geometry(model)), 5e5);
  EXPECT_NE(disordered_lattice({3, 5}, model), lattice);
}

TEST(Disorder, TheThresholdIncludesAWholeNumberOfBonds) {
  EXPECT_EQ(nucleated_unlike_bonds(4, 200, 0.29), 29);
  EXPECT_EQ(nucleated_unlike_bonds(9, 18, 0.5), 6);
  EXPECT_EQ(nucleated_unlike_bonds(100, 200, 0.5), 90);
  EXPECT_EQ(nucleated_unlike_bonds(20, 8192, 0.5), 3180);
}

RunSettings random_quench(std::mt19937& random) {
  const auto below = [&](unsigned count) { return static_cast<int>(random() % count); };
  RunSettings settings;
  settings.start = Start::disordered;
  settings.model = {.q = 2 + below(9),
                    .size = 3 + below(10),
                    .temperature = 0.6 + 0.1 * below(5),
                    .field = 0.05 * (below(3) - 1),
                    .rule = static_cast<Rule>(below(3)),
                    .order = static_cast<Order>(below(2))};
  settings.threshold = 0.2 * (1 + below(5));
  settings.options.set(&DirectSettings::until, static_cast<Until>(below(3)));
  settings.kernel = static_cast<KernelKind>(below(settings.model.order == Order::random ? 2 : 3));
  if (settings.kernel != KernelKind::dense)
    settings.layout.boundary = static_cast<Boundary>(below(3));
  settings.options.set(&DirectSettings::max_sweeps, 1 + below(200));
  return settings;
}

/// What a run from disorder should leave, from the definitions alone. The trace has every sweep.
Outcome quench_by_definition(const RunSettings& settings, StreamKey key) {
  const Parameters& model = settings.model;
  const auto sites = static_cast<double>(site_count(model));
  const double relaxed = DirectSettings::of(settings).until == Until::nucleation
                             ? 2 * sites
                             : 0.99 * equilibrium_share(model, settings.layout) * sites;
  const auto kernel = make_kernel(model, settings.kernel, settings.generator, settings.layout);
  kernel->load(key, 0, disordered_lattice(key, model));
  Outcome outcome{.summary = {.time = DirectSettings::of(settings).max_sweeps, .censored = true},
                  .extras = {}};
  Summary& run = outcome.summary;
  Trace trace;
  auto& bonds = trace.like_bonds;
  bonds.push_back(like_bonds_site_by_site(kernel->lattice(), kernel->geometry()));
  for (bool ended = false; !ended;) {
    kernel->advance(++run.sweeps, {});
    bonds.push_back(like_bonds_site_by_site(kernel->lattice(), kernel->geometry()));
    const double unlike = 1 - bonds.back() / static_cast<double>(bond_count(kernel->geometry()));
    if (run.censored && unlike <= settings.threshold * (1 - 1 / std::sqrt(model.q)) + 1e-12) {
      run.censored = false;
      run.time = run.sweeps;
      outcome.extras.set_recording(DirectSettings::kSnapshot, pack_lattice(kernel->lattice()));
    }
    const auto counts = kernel->counts();
    for (int state = 0; state < model.q && !run.censored; ++state) {
      const bool stable = model.field == 0 || (state == kFieldState) == (model.field > 0);
      if (run.relaxation_time == kNever && stable && static_cast<double>(counts[state]) >= relaxed)
        run.relaxation_time = run.sweeps;
      if (state == 0 || counts[state] > counts[run.winner - 1]) run.winner = state + 1;
    }
    ended =
        run.sweeps == DirectSettings::of(settings).max_sweeps ||
        (DirectSettings::of(settings).until == Until::nucleation && !run.censored) ||
        (DirectSettings::of(settings).until == Until::relaxation && run.relaxation_time != kNever);
  }
  outcome.extras.set_recording(DirectSettings::kTrace, encode(trace));
  return outcome;
}

TEST(RunsFromDisorder, MeasureWhatTheDefinitionsSayHoweverTheyAreCutAndRestored) {
  std::mt19937 random(4);
  int censored = 0;
  int relaxed = 0;
  for (std::uint64_t trial = 0; trial < 80; ++trial) {
    SCOPED_TRACE(trial);
    const RunSettings settings = random_quench(random);
    const RunRequest request{.key = {trial, 1}};
    auto current = recording_sampler(settings);
    auto spare = recording_sampler(settings);
    const Outcome uncut = run_to_end(*spare, request);
    current->start(request);
    while (!current->advance(1 + static_cast<std::int64_t>(random() % 30))) {
      spare->restore(request, current->save());
      std::swap(current, spare);
    }
    const Outcome found = current->finish();
    const Outcome expected = quench_by_definition(settings, request.key);
    ASSERT_EQ(encode(found.summary), encode(expected.summary));
    ASSERT_EQ(snapshot_of(found), snapshot_of(expected));
    const Trace trace = trace_of(found);
    ASSERT_EQ(trace, trace_of(uncut));
    ASSERT_EQ(found.extras.result, uncut.extras.result);
    ASSERT_EQ(trace.like_bonds.size(), trace.sweeps.size());
    for (std::size_t k = 0; k < trace.sweeps.size(); ++k) {
      ASSERT_EQ(trace.like_bonds[k], trace_of(expected).like_bonds.at(trace.sweeps[k]));
    }
    censored += found.summary.censored ? 1 : 0;
    relaxed += found.summary.relaxation_time == kNever ? 0 : 1;
  }
  EXPECT_GT(censored, 3);
  EXPECT_GT(relaxed, 3);
}

}  // namespace
}  // namespace pottsnuc
