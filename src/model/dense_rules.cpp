#include "model/dense_rules.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/portable_math.hpp"
#include "model/rules.hpp"

namespace pottsnuc {
namespace {

/// The probability of an event and that of its complement. Both are kept, because 1 - p would lose
/// the digits of whichever is tiny.
struct Probability {
  double happens = 0;
  double fails = 1;
};

constexpr Probability kImpossible{0, 1};
constexpr Probability kAlways{1, 0};

/// The probability that `event` happens and `rarer`, which implies it, does not.
double probability_between(Probability rarer, Probability event) {
  return std::max(0.0,
                  event.happens < 0.5 ? event.happens - rarer.happens : rarer.fails - event.fails);
}

/// One possible new state, with its ties to the right, upper and lower neighbours and to the field.
/// The candidate in slot `uniform` stands for all the states that no other slot holds.
struct Candidate {
  heat_bath::Slot slot;
  int neighbours = 0;
  bool in_field = false;
  double fallback = 0;  ///< the probability that this slot gives the fallback state
  Probability copy{};   ///< the probability of copying a left neighbour in this state
};

std::vector<Candidate> candidates_of(heat_bath::Case site_case, bool has_field) {
  using heat_bath::Case;
  using heat_bath::Slot;
  const bool single = site_case == Case::abc || site_case == Case::fbc;
  const bool triple = site_case == Case::aaa || site_case == Case::fff;
  const bool first_in_field =
      site_case == Case::fbc || site_case == Case::ffb || site_case == Case::fff;
  std::vector<Candidate> found{{Slot::a, single ? 1 : (triple ? 3 : 2), first_in_field}};
  if (!triple) found.push_back({Slot::b, 1, site_case == Case::aaf});
  if (single) found.push_back({Slot::c, 1});
  if (has_field && site_case < heat_bath::kCasesWithoutField)
    found.push_back({Slot::field, 0, true});
  found.push_back({Slot::uniform});
  return found;
}

/// Fills in the probabilities. Every state other than the field's receives a weight of 1 through
/// the uniform choice, and the rest of its weight through its own slot. A left neighbour adds
/// exp(2K) - 1 times the weight of its state, and that addition is the weight of copying it.
void find_probabilities(const Parameters& model, std::vector<Candidate>& candidates) {
  const double bond = bond_energy(model);
  const auto log_ratio_to = [&](const Candidate& unit, int neighbours, bool in_field) {
    return bond * (neighbours - unit.neighbours) +
           model.field * ((in_field ? 1 : 0) - (unit.in_field ? 1 : 0));
  };
  // Weights are taken relative to the largest one, so that none overflows.
  Candidate largest_weight = candidates.back();
  for (const Candidate& state : candidates) {
    if (log_ratio_to(largest_weight, state.neighbours, state.in_field) > 0) largest_weight = state;
  }
  const auto weight = [&](int neighbours, bool in_field) {
    return portable_exp(log_ratio_to(largest_weight, neighbours, in_field));
  };

  double total = 0;
  for (Candidate& state : candidates) {
    state.fallback = weight(state.neighbours, state.in_field);
    if (state.slot == heat_bath::uniform) {
      state.fallback *= model.field == 0 ? model.q : model.q - 1;
    } else if (!state.in_field) {
      state.fallback -= weight(0, false);
    }
    total += state.fallback;
  }
  for (Candidate& state : candidates) {
    const double added = weight(state.neighbours + 1, state.in_field) * (1 - portable_exp(-bond));
    state.fallback /= total;
    state.copy = {added / (total + added), total / (total + added)};
  }
}

/// Encodes one outcome. `copied` has the exception bit of each slot whose state would be copied,
/// including the slot `uniform`.
std::uint8_t heat_bath_outcome(const std::vector<Candidate>& candidates, unsigned copied,
                               heat_bath::Slot fallback) {
  using heat_bath::exception_bit;
  const auto is_copied = [&](heat_bath::Slot slot) { return (copied & exception_bit(slot)) != 0; };
  const bool copies = is_copied(heat_bath::uniform);
  unsigned exceptions = 0;
  for (const Candidate& state : candidates) {
    // If the left neighbour has the fallback state, copying makes no difference. That exception is
    // left out, so that outcomes with the same effect share one of the 16 columns.
    if (state.slot != fallback && is_copied(state.slot) != copies)
      exceptions |= exception_bit(state.slot);
  }
  if (copies && exceptions == 0) return heat_bath::kCopies;
  return static_cast<std::uint8_t>(fallback << heat_bath::kFallbackShift |
                                   (copies ? heat_bath::kCopies : 0U) | exceptions);
}

std::vector<AliasTable::Outcome> list_outcomes(const Parameters& model, heat_bath::Case site_case) {
  std::vector<Candidate> candidates = candidates_of(site_case, model.field != 0);
  find_probabilities(model, candidates);
  // One uniform number decides the copying for every possible left neighbour. A site that would
  // copy some state would then also copy each state of larger weight. So, with the states sorted,
  // only a few sets of copied states can occur.
  std::stable_sort(candidates.begin(), candidates.end(), [](const auto& one, const auto& other) {
    return probability_between(one.copy, other.copy) > 0;
  });

  std::vector<AliasTable::Outcome> outcomes;
  unsigned copied = ~0U;
  Probability rarer = kImpossible;
  const auto add_outcomes_up_to = [&](Probability copy) {
    for (const Candidate& fallback : candidates) {
      outcomes.push_back({heat_bath_outcome(candidates, copied, fallback.slot),
                          fallback.fallback * probability_between(rarer, copy)});
    }
    rarer = copy;
  };
  for (const Candidate& least_copied : candidates) {
    add_outcomes_up_to(least_copied.copy);
    copied ^= heat_bath::exception_bit(least_copied.slot);
  }
  add_outcomes_up_to(kAlways);
  return outcomes;
}

std::vector<AliasTable::Outcome> list_outcomes(const Parameters& model, proposal::Case site_case) {
  const Rules rules(model);
  std::vector<AliasTable::Outcome> outcomes;
  Probability rarer = kImpossible;
  for (int gain = -4; gain <= 5; ++gain) {
    // If all q - 1 proposals are alike, the probability of a change is that of acceptance.
    const std::array choices{
        Choice{std::max(gain, 0), site_case == proposal::enters_field, model.q - 1},
        Choice{std::max(-gain, 0), site_case == proposal::leaves_field}};
    const Probability accept =
        gain == 5 ? kAlways
                  : Probability{rules.probability(choices, 0), rules.probability(choices, 1)};
    outcomes.push_back({static_cast<std::uint8_t>(gain), probability_between(rarer, accept)});
    rarer = accept;
  }
  return outcomes;
}

}  // namespace

DenseRules::DenseRules(const Parameters& model)
    : is_heat_bath_(model.rule == Rule::heat_bath),
      has_field_(model.field != 0),
      choice_count_(is_heat_bath_ && !has_field_ ? model.q : model.q - 1) {
  if (is_heat_bath_) {
    const std::size_t cases = has_field_ ? heat_bath::kCases : heat_bath::kCasesWithoutField;
    for (std::size_t site_case = 0; site_case < cases; ++site_case) {
      alias_tables_.emplace_back(list_outcomes(model, static_cast<heat_bath::Case>(site_case)));
    }
  } else {
    for (std::size_t site_case = 0; site_case < (has_field_ ? proposal::kCases : 1); ++site_case) {
      alias_tables_.emplace_back(list_outcomes(model, static_cast<proposal::Case>(site_case)));
    }
  }
}

State DenseRules::heat_bath_update(Neighbourhood around, AliasTable::Bits bits, State rank) const {
  using heat_bath::Case;
  const auto in_field = [&](State state) { return has_field_ && state == kFieldState; };
  State a = around[Neighbourhood::kRight];
  State b = around[Neighbourhood::kUp];
  State c = around[Neighbourhood::kDown];
  if (b == c) {
    std::swap(a, b);
  } else if (a == b) {
    std::swap(b, c);
  } else if (a != c) {
    if (in_field(b)) std::swap(a, b);
    if (in_field(c)) std::swap(a, c);
  }

  Case site_case = in_field(a) ? Case::fbc : Case::abc;
  if (a == c) site_case = in_field(a) ? Case::ffb : Case::aab;
  if (a == c && in_field(b)) site_case = Case::aaf;
  if (a == b) site_case = in_field(a) ? Case::fff : Case::aaa;
  const std::uint8_t outcome = alias_tables_[site_case].sample(bits);

  const auto uniform = static_cast<State>(has_field_ && rank >= kFieldState ? rank + 1 : rank);
  const std::array slots{a, b, c, kFieldState, uniform};
  const State left = around[Neighbourhood::kLeft];
  bool copies = (outcome & heat_bath::kCopies) != 0;
  for (unsigned slot = heat_bath::a; slot <= heat_bath::field; ++slot) {
    if ((outcome & heat_bath::exception_bit(slot)) != 0 && left == slots[slot]) copies = !copies;
  }
  return copies ? left : slots[outcome >> heat_bath::kFallbackShift];
}

State DenseRules::proposal_update(Neighbourhood around, AliasTable::Bits bits, State rank) const {
  const State self = around[Neighbourhood::kSelf];
  const auto proposed = static_cast<State>(rank >= self ? rank + 1 : rank);
  proposal::Case site_case = proposal::plain;
  if (has_field_ && proposed == kFieldState) site_case = proposal::enters_field;
  if (has_field_ && self == kFieldState) site_case = proposal::leaves_field;
  const int gain = around.count(proposed) - around.count(self);
  return gain >= static_cast<std::int8_t>(alias_tables_[site_case].sample(bits)) ? proposed : self;
}

}  // namespace pottsnuc
