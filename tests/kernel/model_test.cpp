// The geometries, the waveforms, and the update of one site on any of them.

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "kernel/formulas.hpp"
#include "kernel/support.hpp"
#include "model/ball.hpp"
#include "model/field.hpp"
#include "model/site_rule.hpp"

namespace pottsnuc {
namespace {

TEST(Geometries, HaveTheKnownCriticalPointsOfTheIsingModel) {
  EXPECT_NEAR(critical_bond({.geometry = LatticeKind::triangular}), std::log(3) / 2, 1e-14);
  EXPECT_NEAR(critical_bond({.geometry = LatticeKind::honeycomb}), std::log(2 + std::sqrt(3)),
              1e-14);
  // Campaigns that gave kT/J keep their points only if this has not changed in any digit.
  EXPECT_EQ(2 / critical_bond({}), 2.269185314213022);
}

TEST(Geometries, TheTriangularAndHoneycombTransitionsAreDualForEveryQ) {
  for (int q = 2; q <= kMaxStates; ++q) {
    const double triangular =
        std::expm1(critical_bond({.q = q, .geometry = LatticeKind::triangular}));
    const double honeycomb =
        std::expm1(critical_bond({.q = q, .geometry = LatticeKind::honeycomb}));
    EXPECT_NEAR(triangular * honeycomb, q, 1e-12 * q);
  }
}

TEST(Geometries, EveryBondIsSeenFromBothEnds) {
  RandomInputs random(3);
  for (int trial = 0; trial < 40; ++trial) {
    const Parameters model = random.general_model(Order::sequential);
    const Geometry geometry(model, random.layout(model));
    for (std::int64_t site = 0; site < geometry.site_count(); ++site) {
      for (const std::int64_t other : geometry.neighbours(site)) {
        if (other == kNoSite || geometry.is_vacancy(site)) continue;
        ASSERT_EQ(std::ranges::count(geometry.neighbours(other), site), 1);
      }
    }
  }
}

TEST(Geometries, ABallHasAboutTheSitesThatWereAskedFor) {
  for (std::size_t kind = 0; kind < 4; ++kind) {
    const Parameters model{.size = 60, .geometry = static_cast<LatticeKind>(kind)};
    std::vector<State> lattice(site_count(model));
    plant_ball(model, 1000, 1, lattice);
    EXPECT_NEAR(std::ranges::count(lattice, 1), 1000, 15) << lattice_type(model).name;
  }
}

TEST(Vacancies, AreTheRoundedShareAndEquallyLikelyAtEveryFreeSite) {
  constexpr int kSamples = 100'000;
  const Parameters model{.size = 3};
  const Layout layout{
      .lattice = {}, .pinned = Grid({0, 0, 0, 0, 1, 0, 0, 0, 0}), .vacancies = 0.47};
  std::array<int, 9> counts{};
  for (std::uint64_t sample = 0; sample < kSamples; ++sample) {
    const Grid drawn = sample_of(model, layout, {sample, 0}).lattice;
    ASSERT_EQ(std::ranges::count(drawn.cells(), kVacancy), 4);
    for (int site = 0; site < 9; ++site) counts[site] += int{drawn.cells()[site] == kVacancy};
  }
  for (int site = 0; site < 9; ++site) {
    EXPECT_NEAR(counts[site], site == 4 ? 0 : kSamples / 2, 4 * std::sqrt(kSamples / 4)) << site;
  }
}

TEST(Waveforms, FollowTheirDefinitions) {
  for (const std::int64_t period : {2, 7, 30, 1001}) {
    for (std::int64_t sweep = 1; sweep <= 3 * period; ++sweep) {
      const auto share = [&](Waveform waveform) {
        return field_share({.waveform = waveform, .period = period}, sweep);
      };
      const double phase = static_cast<double>((sweep - 1) % period) / static_cast<double>(period);
      ASSERT_EQ(share(Waveform::square), phase < 0.5 ? 1 : -1);
      ASSERT_EQ(share(Waveform::ramp), std::min(1.0, 1.0 * sweep / period));
      ASSERT_NEAR(share(Waveform::sine), std::sin(2 * std::numbers::pi * (phase + 0.5 / period)),
                  2e-15);
    }
  }
}

/// The share of all draws below which the site takes a state, by bisection between the places at
/// which a coarse scan sees the outcome change.
Distribution by_rule(const SiteRule& rule, int q, State own, const std::vector<State>& around) {
  constexpr std::uint64_t kLast = Draw::kOne - 1;
  Distribution found(q);
  for (std::uint64_t low = 0; low <= kLast;) {
    const State state = rule.next(own, around, low);
    std::uint64_t last = low;
    for (std::uint64_t step = Draw::kOne / 2; step > 0; step /= 2) {
      if (last + step <= kLast && rule.next(own, around, last + step) == state) last += step;
    }
    found[state] += (last + 1 - low) * 0x1p-63L;
    low = last + 1;
  }
  return found;
}

TEST(SiteRule, FollowsTheFormulasAfterAnyChangeOfTheField) {
  RandomInputs random(4);
  for (int trial = 0; trial < 600; ++trial) {
    Parameters model = random.general_model(Order::sequential);
    model.q = std::min(model.q, 9);
    SiteRule rule(model);
    model.temperature = random.pick({model.temperature, 0.7, 0.002});
    model.field = random.pick({-1.3, 0.0, 0.4, 900.0});
    rule.set(bond_energy(model), model.field);
    std::vector<State> around(lattice_type(model).neighbours());
    for (State& state : around) state = random.below(9) == 0 ? kVacancy : random.below(model.q);
    const auto own = static_cast<State>(random.below(model.q));
    const Distribution expected = by_formula(model, own, around);
    const Distribution found = by_rule(rule, model.q, own, around);
    for (int state = 0; state < model.q; ++state) {
      ASSERT_NEAR(found[state], expected[state], 1e-12) << describe(model) << ", state " << state;
    }
  }
}

}  // namespace
}  // namespace pottsnuc
