#include <cmath>
#include <numeric>

#include "kernel/formulas.hpp"
#include "kernel/support.hpp"
#include "model/update_table.hpp"

namespace pottsnuc {
namespace {

/// Each state takes one interval of v, so bisection measures them all exactly.
Distribution by_table(const UpdateTable& table, int q, Neighbourhood around) {
  Distribution probabilities(q);
  for (const bool marked : {false, true}) {
    const long double share = marked ? table.mark_rate() : 1 - table.mark_rate();
    for (std::uint64_t begin = 0, end = 0; begin < Draw::kOne; begin = end) {
      const State state = table.next(around, {marked, begin});
      end = Draw::kOne;
      for (std::uint64_t inside = begin; end - inside > 1;) {
        const std::uint64_t middle = std::midpoint(inside, end);
        (table.next(around, {marked, middle}) == state ? inside : end) = middle;
      }
      probabilities.at(state) += share * (end - begin) / Draw::kOne;
    }
  }
  return probabilities;
}

void expect_formula(const Parameters& model, const UpdateTable& table, Neighbourhood around) {
  const Distribution expected =
      by_formula(model, around[0], {around[1], around[2], around[3], around[4]});
  const Distribution found = by_table(table, model.q, around);
  for (int s = 0; s < model.q; ++s) {
    // A Metropolis rejection is computed as 1 minus a double. All other probabilities are limited
    // only by the 63 bits of v.
    const bool rejection = model.rule == Rule::metropolis && s == around[0];
    ASSERT_LE(std::abs(found[s] - expected[s]),
              1e-12L * expected[s] + (rejection ? 0x1p-52L : 0x1p-61L))
        << describe(model) << ", neighbourhood " << std::hex << around.bytes << ", state " << s;
  }
}

TEST(UpdateRule, EveryNeighbourhoodFollowsTheFormulasAtSmallQ) {
  for (const Rule rule : kAllRules) {
    for (const int q : {2, 3, 4}) {
      const Parameters model{q, 3, 0.5, q == 3 ? -1.25 : 0.7, rule};
      const UpdateTable table(model, UpdateTable::Marks::where_rare, true);
      const int values = q + 1;  // of a neighbour, which may be missing
      for (int code = 0; code < q * values * values * values * values; ++code) {
        int rest = code / q;
        Neighbourhood around = Neighbourhood::of(code % q, 0, 0, 0, 0);
        for (unsigned slot = 1; slot < 5; ++slot, rest /= values) {
          around.bytes |=
              Neighbourhood::in_slot(rest % values == q ? kVacancy : rest % values, slot);
        }
        expect_formula(model, table, around);
      }
    }
  }
}

TEST(UpdateRule, FollowsTheFormulasForAnyQAndAtExtremeValues) {
  RandomInputs random(1);
  for (int trial = 0; trial < 150; ++trial) {
    Parameters model = random.model(Order::sequential);
    if (trial % 2 == 0) model.temperature = random.pick({1e-3, 0.1, 0.25, 1e6});
    if (trial % 3 == 0) model.field = random.pick({-1e6, -30.0, 0.0, 30.0, 1e6});
    const UpdateTable table(
        model, random.pick({UpdateTable::Marks::never, UpdateTable::Marks::where_rare}), true);
    for (int k = 0; k < (model.q > 15 ? 1 : 8); ++k) {
      const auto common = static_cast<State>(random.below(model.q));
      Neighbourhood around = Neighbourhood::quiet(0);
      for (unsigned slot = 0; slot < 5; ++slot) {
        const auto state = random.pick<std::int64_t>(
            {common, common, 1, random.below(model.q), slot == 0 ? common : kVacancy});
        around.bytes |= Neighbourhood::in_slot(state, slot);
      }
      expect_formula(model, table, around);
    }
  }
}

TEST(UpdateRule, AQuietSiteKeepsTwelveDigitsOfAnyProbabilityAndWastesNoMark) {
  for (const Rule rule : kAllRules) {
    for (const double temperature : {0.2, 0.1, 0.03, 0.01}) {
      for (const int q : {2, 5}) {
        const Parameters model{q, 3, temperature, 0.5, rule};
        const UpdateTable table(model, UpdateTable::Marks::where_rare);
        const Distribution expected = by_formula(model, 0, {0, 0, 0, 0});
        const Distribution found = by_table(table, q, Neighbourhood::quiet(0));
        for (int s = 1; s < q; ++s)
          EXPECT_NEAR(found[s] / expected[s], 1, 1e-12) << describe(model);
        EXPECT_NEAR(table.mark_rate() / std::accumulate(expected.begin() + 1, expected.end(), 0.0L),
                    1, 1e-12);
      }
    }
  }
}

TEST(UpdateRule, NoQuietSiteChangesWithoutAMark) {
  RandomInputs random(2);
  int with_marks = 0;
  for (int trial = 0; trial < 100; ++trial) {
    const Parameters model = random.model(Order::sequential);
    const UpdateTable table(model, UpdateTable::Marks::where_rare);
    if (table.mark_rate() == 0) continue;
    ++with_marks;
    for (int state = 0; state < model.q; ++state) {
      ASSERT_EQ(table.next(Neighbourhood::quiet(state), {false, 0}), state) << describe(model);
    }
  }
  EXPECT_GT(with_marks, 30);
}

}  // namespace
}  // namespace pottsnuc
