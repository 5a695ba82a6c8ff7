#include "model/dense_prizes.hpp"

#include <algorithm>
#include <cmath>

#include "model/portable_math.hpp"
#include "model/rules.hpp"

namespace pottsnuc {
namespace {

/// The chance of an event and that of its opposite, so that whichever is tiny keeps its digits.
struct Chance {
  double yes = 0;
  double no = 1;
};

constexpr Chance kImpossible{0, 1};
constexpr Chance kSure{1, 0};

/// The chance that an event happens and a rarer one, which implies it, does not.
double chance_between(Chance rarer, Chance event) {
  return std::max(0.0, event.yes < 0.5 ? event.yes - rarer.yes : rarer.no - event.no);
}

/// A state, or with the slot `picked` all those that the other slots lack, as the right, upper and
/// lower neighbours and the field see it.
struct Candidate {
  heat_bath::Slot slot;
  int neighbours = 0;
  bool in_field = false;
  double own = 0;  ///< the chance that its slot gives the own state
  Chance copy{};   ///< that the site copies a left neighbour in this state
};

std::vector<Candidate> candidates_of(heat_bath::Kind kind, bool has_field) {
  using heat_bath::Kind;
  using heat_bath::Slot;
  const bool single = kind == Kind::abc || kind == Kind::fbc;
  const bool triple = kind == Kind::aaa || kind == Kind::fff;
  const bool first_in_field = kind == Kind::fbc || kind == Kind::ffb || kind == Kind::fff;
  std::vector<Candidate> found{{Slot::a, single ? 1 : (triple ? 3 : 2), first_in_field}};
  if (!triple) found.push_back({Slot::b, 1, kind == Kind::aaf});
  if (single) found.push_back({Slot::c, 1});
  if (has_field && kind < heat_bath::kKindsWithoutField) found.push_back({Slot::field, 0, true});
  found.push_back({Slot::picked});
  return found;
}

/// Each state but the field's gets a weight of 1 through the pick, and the rest through its slot.
/// The left neighbour then adds exp(2K) - 1 times the weight of its state.
void find_chances(const Parameters& model, std::vector<Candidate>& candidates) {
  const double bond = portable_log(1 + std::sqrt(model.q)) / model.temperature;  // 2K
  const auto log_ratio_to = [&](const Candidate& unit, int neighbours, bool in_field) {
    return bond * (neighbours - unit.neighbours) +
           model.field * ((in_field ? 1 : 0) - (unit.in_field ? 1 : 0));
  };
  // In units of the largest weight, none overflows.
  Candidate heaviest = candidates.back();
  for (const Candidate& state : candidates) {
    if (log_ratio_to(heaviest, state.neighbours, state.in_field) > 0) heaviest = state;
  }
  const auto weight = [&](int neighbours, bool in_field) {
    return portable_exp(log_ratio_to(heaviest, neighbours, in_field));
  };

  double total = 0;
  for (Candidate& state : candidates) {
    state.own = weight(state.neighbours, state.in_field);
    if (state.slot == heat_bath::picked) {
      state.own *= model.field == 0 ? model.q : model.q - 1;
    } else if (!state.in_field) {
      state.own -= weight(0, false);
    }
    total += state.own;
  }
  for (Candidate& state : candidates) {
    const double added = weight(state.neighbours + 1, state.in_field) * (1 - portable_exp(-bond));
    state.own /= total;
    state.copy = {added / (total + added), total / (total + added)};
  }
}

/// `copied` has the exception bits of the slots whose states are copied, `picked` included.
std::uint8_t heat_bath_prize(const std::vector<Candidate>& candidates, unsigned copied,
                             heat_bath::Slot own) {
  using heat_bath::exception_bit;
  const auto is_copied = [&](heat_bath::Slot slot) { return (copied & exception_bit(slot)) != 0; };
  const bool copies = is_copied(heat_bath::picked);
  unsigned exceptions = 0;
  for (const Candidate& state : candidates) {
    // Beside the own state, to copy or not is all one. Prizes that act alike share a column.
    if (state.slot != own && is_copied(state.slot) != copies)
      exceptions |= exception_bit(state.slot);
  }
  if (copies && exceptions == 0) return heat_bath::kCopies;
  return static_cast<std::uint8_t>(own << heat_bath::kOwnShift |
                                   (copies ? heat_bath::kCopies : 0U) | exceptions);
}

}  // namespace

std::vector<Lottery::Prize> list_prizes(const Parameters& model, heat_bath::Kind kind) {
  std::vector<Candidate> candidates = candidates_of(kind, model.field != 0);
  find_chances(model, candidates);
  // One uniform number decides for every left neighbour: a site that would copy some state would
  // copy each heavier one too.
  std::stable_sort(candidates.begin(), candidates.end(), [](const auto& one, const auto& other) {
    return chance_between(one.copy, other.copy) > 0;
  });

  std::vector<Lottery::Prize> prizes;
  unsigned copied = ~0U;
  Chance rarer = kImpossible;
  const auto add_prizes_up_to = [&](Chance copy) {
    for (const Candidate& own : candidates) {
      prizes.push_back(
          {heat_bath_prize(candidates, copied, own.slot), own.own * chance_between(rarer, copy)});
    }
    rarer = copy;
  };
  for (const Candidate& lightest : candidates) {
    add_prizes_up_to(lightest.copy);
    copied ^= heat_bath::exception_bit(lightest.slot);
  }
  add_prizes_up_to(kSure);
  return prizes;
}

std::vector<Lottery::Prize> list_prizes(const Parameters& model, proposal::Kind kind) {
  const Rules rules(model);
  std::vector<Lottery::Prize> prizes;
  Chance rarer = kImpossible;
  for (int gain = -4; gain <= 5; ++gain) {
    // With all q - 1 proposals alike, the chance of a change is that of acceptance.
    const std::array choices{Choice{std::max(gain, 0), kind == proposal::enters_field, model.q - 1},
                             Choice{std::max(-gain, 0), kind == proposal::leaves_field}};
    const Chance accept =
        gain == 5 ? kSure : Chance{rules.probability(choices, 0), rules.probability(choices, 1)};
    prizes.push_back({static_cast<std::uint8_t>(gain), chance_between(rarer, accept)});
    rarer = accept;
  }
  return prizes;
}

}  // namespace pottsnuc
