// The multispin kernel: its random masks, its updates against the rules' formulas, and its handling
// of lanes. Suites named Quick... also run under the sanitizers.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "kernel/formulas.hpp"
#include "kernel/multispin/lattices.hpp"
#include "physics/statistics.hpp"

namespace pottsnuc::multispin {
namespace {

bool lane_bit(const std::uint8_t* plane, int lane) {
  return (plane[lane / 8] >> (lane % 8) & 1) != 0;
}

TEST(QuickMasks, EachLaneIsBelowAProbabilityForExactlyThatShareOfTheWords) {
  // The probability is 300.25 strata, so the fraction decides one stratum at a quarter of its
  // range.
  const std::vector<Probability> probabilities{
      {300.25 / kLanes, 1 - 300.25 / kLanes}, {0x1p-60, 1}, {1, 0x1p-60}};
  const ThresholdMasks masks(probabilities);
  const auto expect_strata = [&](int probability, std::uint64_t fraction, int expected) {
    for (const int lane : {0, 1, 63, 500, kLanes - 1}) {
      int strata = 0;
      for (std::uint64_t shift = 0; shift < kLanes; ++shift) {
        const auto draw = masks.view().draw(fraction << kLogLanes | shift, 0);
        strata += lane_bit(draw.below(probability), lane) ? 1 : 0;
      }
      EXPECT_EQ(strata, expected) << "probability " << probability << ", lane " << lane;
    }
  };
  constexpr std::uint64_t kFractions = std::uint64_t{1} << (64 - kLogLanes);
  expect_strata(0, kFractions / 4 - 1, 301);
  expect_strata(0, kFractions / 4, 300);
  expect_strata(1, 15, 1);
  expect_strata(1, 16, 0);
  expect_strata(2, kFractions - 17, kLanes);
  expect_strata(2, kFractions - 16, kLanes - 1);
}

/// A periodic lattice on which no two free sites are neighbours, so that their neighbours never
/// change. Most sites take one of a few states, to make groups of equal neighbours common.
Geometry chessboard(const Parameters& model, SplitMix& random) {
  std::vector<std::uint8_t> states;
  std::vector<std::uint8_t> pinned;
  const int colours = model.geometry == LatticeKind::triangular ? 3 : 2;
  for (int site = 0; site < site_count(model); ++site) {
    const int row = site / model.size;
    const auto [x, y, z] = Geometry(model).coordinates(site);
    pinned.push_back((x + y + z) % colours == 0 ? 0 : 1);
    const int choices = std::min(model.q, 2 + row / 2 % 5);
    const auto state = static_cast<int>(uniform_below(random(), choices));
    states.push_back(state == 2 ? model.q - 1 : std::min(state, model.q - 1));
    if (pinned.back() != 0 && uniform_below(random(), 8) == 0) states.back() = kVacancy;
  }
  return Geometry(
      model, {Boundary::periodic, Grid(states, sides_of(model)), Grid(pinned, sides_of(model))});
}

Distribution expected_at(const Parameters& model, const Geometry& geometry, std::int64_t site) {
  const std::vector<State> states = geometry.initial_lattice();
  std::vector<State> others;
  for (const std::int64_t neighbour : geometry.neighbours(site)) {
    if (neighbour != kNoSite) others.push_back(states[neighbour]);
  }
  return by_formula(model, states[site], others);
}

/// Models that use every circuit and number of planes. They are warm, so that all outcomes occur.
std::vector<Parameters> models_of_every_circuit(int size) {
  std::vector<Parameters> models;
  for (const int q : {2, 3, 4, 7, 15, 40}) {
    for (const Rule rule : kAllRules) {
      models.push_back({q, size, 1.5, models.size() % 4 == 0 ? 0.6 : -0.6, rule});
      Parameters other = models.back();
      other.geometry = std::array{LatticeKind::cubic, LatticeKind::triangular, LatticeKind::cubic,
                                  LatticeKind::honeycomb}[models.size() / 2 % 4];
      other.field *= models.size() % 3 == 0 ? -1 : 1;
      if (other.geometry == LatticeKind::cubic) other.size = 4;
      if (why_unsupported(other)) other.geometry = LatticeKind::honeycomb;
      models.push_back(other);
    }
  }
  return models;
}

TEST(MultispinUpdate, OneLaneFollowsTheFormulas) {
  constexpr int kSweeps = 3000;
  SplitMix random(1);
  for (const Parameters& model : models_of_every_circuit(12)) {
    const Geometry geometry = chessboard(model, random);
    const auto sites = geometry.free_sites();
    const auto initial = geometry.initial_lattice();
    const auto lane = static_cast<int>(uniform_below(random(), kLanes));
    Lattices lattices(model, geometry);
    lattices.start(run_key(kSeed, model, 0));
    std::vector<int> seen(initial.size() * model.q);
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      lattices.load(LaneSet::all(), initial);
      lattices.sweep();
      const auto states = lattices.lattice(lane);
      for (const auto site : sites) ++seen.at(site * model.q + states[site]);
    }
    double chi_square = 0;
    double freedom = 0;
    for (const auto site : sites) {
      const Distribution expected = expected_at(model, geometry, site);
      for (int state = 0; state < model.q; ++state) {
        const auto mean = static_cast<double>(kSweeps * expected[state]);
        if (mean < 5 || mean > kSweeps - 5) continue;
        chi_square +=
            std::pow(seen[site * model.q + state] - mean, 2) / (mean * (1 - mean / kSweeps));
        ++freedom;
      }
    }
    // A site's terms are correlated, which at most doubles the variance of their sum.
    EXPECT_LT(chi_square, freedom + kSigmas * std::sqrt(4 * freedom))
        << "q " << model.q << ", h " << model.field;
  }
}

TEST(MultispinUpdate, AllLanesTogetherFollowTheFormulasClosely) {
  // The lanes' numbers are stratified, so their shares vary no more than those of independent
  // lanes. But they share the choice among equally likely states, so such states are counted
  // together.
  constexpr int kSweeps = 40;
  constexpr double kSamples = kSweeps * kLanes;
  SplitMix random(2);
  for (const Parameters& model : models_of_every_circuit(12)) {
    const Geometry geometry = chessboard(model, random);
    const auto initial = geometry.initial_lattice();
    Lattices lattices(model, geometry);
    lattices.start(run_key(kSeed, model, 1));
    std::vector<int> seen(initial.size() * 256);
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      lattices.load(LaneSet::all(), initial);
      lattices.sweep();
      for (int lane = 0; lane < kLanes; ++lane) {
        int* counts = seen.data();
        for (const State state : lattices.lattice(lane)) ++counts[state], counts += 256;
      }
    }
    for (const auto site : geometry.free_sites()) {
      const Distribution expected = expected_at(model, geometry, site);
      std::map<float, std::pair<double, double>> classes;
      for (int state = 0; state < model.q; ++state) {
        auto& [found, known] = classes[static_cast<float>(expected[state])];
        found += seen[site * 256 + state] / kSamples;
        known += static_cast<double>(expected[state]);
      }
      for (const auto& [each, shares] : classes) {
        const auto [found, known] = shares;
        // Five errors allow for thousands of comparisons, and are 2% of a probability of 0.6.
        EXPECT_NEAR(found, known,
                    5 * std::sqrt(std::abs(known * (1 - known)) / kSamples) + 2 / kSamples)
            << "q " << model.q << ", h " << model.field << ", site " << site;
      }
    }
  }
}

TEST(QuickMultispin, EveryInstructionSetGivesTheSameLattices) {
  for (Parameters model : models_of_every_circuit(6)) {
    model.order = model.q % 2 == 0 ? Order::random : Order::sequential;
    std::vector<std::vector<std::uint64_t>> results;
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      Lattices lattices(model, Geometry(model));
      hwy::SetSupportedTargetsForTest(0);
      lattices.start({1, 2});
      for (int sweep = 0; sweep < 3; ++sweep) lattices.sweep();
      lattices.copy(std::vector<LaneCopy>{{5, 700}, {kLanes - 1, 0}});
      lattices.translate_at_random();
      LaneCounts counts;
      lattices.count_changed(counts);
      results.push_back(lattices.save());
      results.back().insert(results.back().end(), counts.begin(), counts.end());
      EXPECT_EQ(results.back(), results.front()) << hwy::TargetName(target) << ", q " << model.q;
    }
  }
}

TEST(QuickMultispin, CountsCopiesAndLoadsTheRightLanes) {
  SplitMix random(3);
  for (const Parameters& model :
       {Parameters{2, 10, 2, -0.1}, {3, 14, 2, 0.1}, {9, 10, 2, -0.1}, {255, 6, 2, 0}}) {
    const Geometry geometry = chessboard(model, random);
    Lattices lattices(model, geometry);
    lattices.start({3, 4});
    EXPECT_EQ(lattices.lattice(77), geometry.initial_lattice());
    lattices.sweep();
    LaneCounts counts;
    lattices.count_changed(counts);
    std::vector<std::vector<State>> expected;
    for (int lane = 0; lane < kLanes; ++lane) {
      const auto& states = expected.emplace_back(lattices.lattice(lane));
      ASSERT_EQ(counts[lane], std::ranges::count_if(geometry.free_sites(), [&](auto site) {
                  return states[site] != initial_state(model);
                }));
    }

    const std::vector<LaneCopy> copies{{0, kLanes - 1}, {0, 64}, {513, 1}, {200, 201}};
    lattices.copy(copies);
    for (const auto [from, to] : copies) expected[to] = expected[from];
    LaneSet reloaded;
    reloaded.set(130);
    lattices.load(reloaded, geometry.initial_lattice());
    expected[130] = geometry.initial_lattice();
    for (int lane = 0; lane < kLanes; ++lane)
      ASSERT_EQ(lattices.lattice(lane), expected[lane]) << lane;
  }
}

TEST(QuickMultispin, TranslationShiftsWholeRowsOfSomePeriodicLattices) {
  const Parameters model{3, 6, 2, 0.1, Rule::heat_bath, Order::random};
  Lattices lattices(model, Geometry(model, {Boundary::periodic, {}, {}}));
  lattices.start({5, 6});
  lattices.sweep();
  Lattices before(model, Geometry(model, {Boundary::periodic, {}, {}}));
  ASSERT_TRUE(before.restore(lattices.save()));
  lattices.translate_at_random();
  int moved = 0;
  for (int lane = 0; lane < kLanes; ++lane) {
    auto states = before.lattice(lane);
    int rows = 0;
    for (; rows < model.size && states != lattices.lattice(lane); ++rows) {
      std::rotate(states.begin(), states.begin() + model.size, states.end());
    }
    ASSERT_LT(rows, model.size);
    moved += rows > 0 ? 1 : 0;
  }
  EXPECT_NEAR(moved, kLanes / 2.0, kSigmas * std::sqrt(kLanes / 4.0));
}

TEST(QuickMultispin, ContinuesAlikeFromASavedState) {
  const Parameters model{5, 7, 0.9, -0.3, Rule::glauber, Order::random};
  Lattices original(model, Geometry(model));
  original.start({7, 8});
  original.sweep();
  Lattices restored(model, Geometry(model));
  const auto words = original.save();
  EXPECT_FALSE(restored.restore(std::span(words).subspan(1)));
  ASSERT_TRUE(restored.restore(words));
  original.sweep();
  restored.sweep();
  EXPECT_EQ(original.save(), restored.save());
  EXPECT_NE(original.save(), words);
}

}  // namespace
}  // namespace pottsnuc::multispin
