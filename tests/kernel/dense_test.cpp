#include <cmath>
#include <tuple>

#include "kernel/formulas.hpp"
#include "kernel/support.hpp"
#include "model/dense_stream.hpp"

namespace pottsnuc {
namespace {

AliasTable::Bits bits_in_column(std::size_t column, Uint128 number) {
  return {.high = static_cast<std::uint8_t>(number >> 68U),
          .low = static_cast<std::uint8_t>(number >> 64U << 4U | column),
          .fine = static_cast<std::uint64_t>(number)};
}

/// Splits each column wherever the outcome of any alias table changes. Bisection finds those places
/// exactly, and between them all random bits have the same effect.
std::vector<std::pair<AliasTable::Bits, long double>> classes_of_bits(const DenseRules& rules) {
  constexpr Uint128 kNumbers = Uint128{1} << 76U;
  std::vector<std::pair<AliasTable::Bits, long double>> classes;
  for (std::size_t column = 0; column < AliasTable::kColumns; ++column) {
    for (Uint128 begin = 0, end = 0; begin < kNumbers; begin = end) {
      const auto acts_as_the_first = [&](Uint128 number) {
        return std::ranges::all_of(rules.alias_tables(), [&](const AliasTable& table) {
          return table.sample(bits_in_column(column, number)) ==
                 table.sample(bits_in_column(column, begin));
        });
      };
      end = kNumbers;
      for (Uint128 inside = begin; end - inside > 1;) {
        const Uint128 middle = (inside + end) / 2;
        (acts_as_the_first(middle) ? inside : end) = middle;
      }
      classes.emplace_back(bits_in_column(column, begin),
                           static_cast<long double>(end - begin) * 0x1p-80L);
    }
  }
  return classes;
}

void expect_dense_formula(const Parameters& model, const std::vector<Neighbourhood>& cases) {
  const DenseRules rules(model);
  const auto classes = classes_of_bits(rules);
  const unsigned choices = rules.choice_count();
  for (const Neighbourhood around : cases) {
    Distribution found(model.q);
    for (unsigned rank = 0; rank < choices; ++rank) {
      const UniformChoice choice{
          .coarse = static_cast<std::uint16_t>((((rank + 1) << 16U) - 1) / choices)};
      for (const auto& [bits, share] : classes) {
        found.at(rules.next(around, bits, choice)) += share / choices;
      }
    }
    const Distribution expected =
        by_formula(model, around[0], {around[1], around[2], around[3], around[4]});
    for (int s = 0; s < model.q; ++s) {
      const bool rejection = model.rule == Rule::metropolis && s == around[0];
      ASSERT_LE(std::abs(found[s] - expected[s]),
                1e-12L * expected[s] + (rejection ? 0x1p-52L : 0x1p-61L))
          << describe(model) << ", neighbourhood " << std::hex << around.bytes << ", state " << s;
    }
  }
}

TEST(DenseRule, EveryNeighbourhoodFollowsTheFormulasAtSmallQ) {
  for (const int q : {2, 3, 5}) {
    std::vector<Neighbourhood> cases;
    for (int code = 0; code < q * q * q * q * q; ++code) {
      cases.push_back(Neighbourhood::of(code % q, code / q % q, code / q / q % q,
                                        code / q / q / q % q, code / q / q / q / q));
    }
    for (const Rule rule : kAllRules) {
      for (const double field : {q == 3 ? -1.25 : 0.7, 0.0}) {
        expect_dense_formula({q, 3, 0.9, field, rule}, cases);
      }
    }
  }
}

TEST(DenseRule, FollowsTheFormulasForAnyQAndAtExtremeValues) {
  RandomInputs random(6);
  for (int trial = 0; trial < 300; ++trial) {
    Parameters model = random.model(Order::sequential);
    if (trial % 2 == 0) model.temperature = random.pick({1e-3, 0.1, 0.25, 1e6});
    if (trial % 3 == 0) model.field = random.pick({-1e6, -30.0, 0.0, 30.0, 1e6});
    std::vector<Neighbourhood> cases(model.q > 15 ? 2 : 16);
    for (Neighbourhood& around : cases) {
      const std::int64_t common = random.below(model.q);
      const auto state = [&] {
        return static_cast<State>(
            random.pick<std::int64_t>({common, common, 1, random.below(model.q)}));
      };
      const std::array states{state(), state(), state(), state(), state()};
      around = std::apply(Neighbourhood::of, states);
    }
    expect_dense_formula(model, cases);
  }
}

TEST(DenseUniformChoice, GivesEachResultEquallyOftenOrLeavesItToTheFineBits) {
  for (const unsigned count : {1U, 2U, 3U, 19U, 20U, 254U, 255U}) {
    std::vector<unsigned> times(count);
    for (unsigned bits = 0; bits <= 0xFFFF; ++bits) {
      const auto coarse = static_cast<std::uint16_t>(bits);
      const State lowest = UniformChoice{coarse, 0}.below(count);
      const State highest = UniformChoice{coarse, ~std::uint64_t{0}}.below(count);
      if (lowest == highest) {
        ++times.at(lowest);
      } else {
        ASSERT_EQ(highest - lowest + 1U, count);
      }
    }
    EXPECT_EQ(times, std::vector<unsigned>(count, 0x10000 / count));
  }
}

TEST(DenseGenerator, IsXoshiro256PlusPlus) {
  // The published algorithm's first words from this state.
  Xoshiro words{{1, 2, 3, 4}};
  for (const std::uint64_t known :
       {41943041ULL, 58720359ULL, 3588806011781223ULL, 3591011842654386ULL, 9228616714210784205ULL})
    EXPECT_EQ(words(), known);
}

void expect_scalar_trajectory(const Parameters& model, RandomInputs& random, std::int64_t updates,
                              Boundary boundary) {
  const Layout layout{boundary, {}, {}};
  const DenseRules rules(model);
  const auto kernel = make_kernel(model, KernelKind::dense, Generator::counter, layout);
  const StreamKey key = random.key();
  const auto first = random.pick<std::int64_t>({0, 1'000'000'007, std::int64_t{1} << 62});
  std::vector<State> lattice = random.lattice(model);
  kernel->load(key, first, lattice);
  for (std::int64_t sweep = first; sweep <= first + updates / site_count(model); ++sweep) {
    sweep_site_by_site(rules, DenseDraws(key, sweep), kernel->geometry(), lattice.data());
    kernel->advance(sweep + 1, {});
    ASSERT_TRUE(std::ranges::equal(kernel->lattice(), lattice)) << describe(model);
  }
}

class DenseVectors : public OnEachTarget {};

// One sample in 4096 needs its fine bits, so each trial has several that do.
TEST_P(DenseVectors, EqualTheScalarDefinitionOnRandomLatticesAndParameters) {
  RandomInputs random(GetParam());
  for (int trial = 0; trial < 120; ++trial) {
    Parameters model = random.model(Order::sequential);
    if (trial % 2 == 0) model.field = 0;
    if (trial % 10 == 1) model.field = random.pick({-1e6, 1e6});
    if (trial % 7 == 0) model.temperature = random.pick({1e-3, 1e6});
    expect_scalar_trajectory(model, random, 20'000,
                             trial % 3 == 0 ? Boundary::periodic : Boundary::helical);
  }
}

TEST_P(DenseVectors, EqualTheScalarDefinitionOnRowsOfSeveralChunks) {
  RandomInputs random(GetParam());
  expect_scalar_trajectory({20, 1031, 1, 0}, random, 0, Boundary::helical);
  expect_scalar_trajectory({3, 1090, 0.9, 0.1, Rule::metropolis}, random, 0, Boundary::periodic);
}

INSTANTIATE_TEST_SUITE_P(, DenseVectors, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         OnEachTarget::name);

}  // namespace
}  // namespace pottsnuc
