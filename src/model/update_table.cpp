#include "model/update_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/generators.hpp"
#include "model/rules.hpp"

namespace pottsnuc {
namespace {

using Row = UpdateTable::Row;

// Probabilities are added in fixed point, so that a tiny one survives beside a large one.
constexpr unsigned kRateBits = 30;
constexpr Uint128 kCertain = Uint128{Draw::kOne} << kRateBits;
constexpr std::uint64_t kWholeRate = std::uint64_t{1} << kRateBits;
constexpr std::uint64_t kLowestRate = kWholeRate >> 20U;
constexpr std::uint64_t kHighestRate = kWholeRate / 100;

/// One neighbourhood of each pattern: every slot repeats an earlier state or takes the next new
/// one.
std::vector<Neighbourhood> examples(int q, bool missing_neighbours) {
  std::vector<Neighbourhood> found{Neighbourhood::quiet(0)};
  for (unsigned slot = Neighbourhood::kSelf; slot <= Neighbourhood::kDown; ++slot) {
    std::vector<Neighbourhood> longer;
    for (const Neighbourhood start : found) {
      int fresh = 0;
      for (unsigned earlier = 0; earlier < slot; ++earlier) {
        if (start[earlier] == fresh) fresh += fresh + 1 == kFieldState ? 2 : 1;
      }
      for (int state = 0; state < q && state <= std::max<int>(fresh, kFieldState); ++state) {
        longer.push_back({start.bytes | Neighbourhood::in_slot(state, slot)});
      }
      if (missing_neighbours && slot != Neighbourhood::kSelf) {
        longer.push_back({start.bytes | Neighbourhood::in_slot(kVacancy, slot)});
      }
    }
    found = std::move(longer);
  }
  return found;
}

Row list_outcomes(Neighbourhood around, int q) {
  Row row{.example = around};
  for (unsigned slot = Neighbourhood::kSelf; slot <= Neighbourhood::kField; ++slot) {
    unsigned first = 0;
    while (around[first] != around[slot]) ++first;
    if (first == slot && around[slot] != kVacancy) row.repeats ^= Neighbourhood::in_slot(255, slot);
  }
  for (int count = 4; count >= 0; --count) {
    for (std::uint8_t slot = Neighbourhood::kRight; slot <= Neighbourhood::kField; ++slot) {
      if (Neighbourhood{row.repeats}[slot] == 0 && around.count(around[slot]) == count)
        row.slots[row.outcomes++] = slot;
    }
  }
  row.strangers = q - static_cast<int>(row.outcomes) - 1;
  // At q = 2 the one stranger there can be is state 0.
  if (row.strangers > 0) {
    row.slots[row.outcomes++] = q == 2 ? Neighbourhood::kZero : UpdateTable::kStranger;
  }
  row.slots[row.outcomes++] = Neighbourhood::kSelf;
  return row;
}

/// Where each outcome's share of u ends. The likeliest outcome takes up the rounding.
std::array<Uint128, 7> cumulative(const Row& row, const Rules& rules) {
  std::array<Choice, 7> choices;
  for (std::size_t k = 0; k < row.outcomes; ++k) {
    const State state = row.example[row.slots[k]];
    choices[k] = row.slots[k] > Neighbourhood::kField
                     ? Choice{.states = row.strangers}
                     : Choice{row.example.count(state), state == kFieldState};
  }
  std::array<Uint128, 7> shares{};
  for (std::size_t k = 0; k < row.outcomes; ++k) {
    shares[k] = static_cast<Uint128>(rules.probability({choices.data(), row.outcomes}, k) *
                                     static_cast<double>(kCertain));
  }
  *std::max_element(shares.begin(), shares.end()) +=
      kCertain - std::accumulate(shares.begin(), shares.end(), Uint128{0});
  std::partial_sum(shares.begin(), shares.end(), shares.begin());
  return shares;
}

/// The state of that rank among those that are in no slot.
State stranger(Neighbourhood distinct, int rank) {
  for (int state = rank;;) {
    int passed = 0;
    for (unsigned slot = Neighbourhood::kSelf; slot <= Neighbourhood::kField; ++slot) {
      passed += distinct[slot] <= state ? 1 : 0;
    }
    if (rank + passed == state) return static_cast<State>(state);
    state = rank + passed;
  }
}

}  // namespace

UpdateTable::UpdateTable(const Parameters& model, Marks marks, bool missing_neighbours)
    : row_of_pattern_(index(0, missing_neighbours ? Neighbourhood::kDown + 1 : 1)) {
  const Rules rules(model);
  std::uint64_t rate = kLowestRate;
  for (const State state : {State{0}, kFieldState}) {
    const Row quiet = list_outcomes(Neighbourhood::quiet(state), model.q);
    const Uint128 leaving = cumulative(quiet, rules)[quiet.outcomes - 2];
    rate = std::max(rate, static_cast<std::uint64_t>(leaving / Draw::kOne) + 1);
  }
  if (marks == Marks::never || rate > kHighestRate) rate = 0;
  mark_rate_ = static_cast<double>(rate) / kWholeRate;

  const Uint128 split = Uint128{rate} * Draw::kOne;
  for (const Neighbourhood example : examples(model.q, missing_neighbours)) {
    Row row = list_outcomes(example, model.q);
    const auto ends = cumulative(row, rules);
    for (std::size_t k = 0; k < ends.size(); ++k) {
      const bool above = ends[k] >= split;
      row.ends[0][k] =
          above ? static_cast<std::uint64_t>((ends[k] - split) / (kWholeRate - rate)) : 0;
      row.ends[1][k] = above ? Draw::kOne : static_cast<std::uint64_t>(ends[k] / rate);
    }
    row_of_pattern_[index(example.pattern(), example.first_missing())] =
        static_cast<std::uint16_t>(rows_.size());
    rows_.push_back(row);
  }
}

State UpdateTable::next(const Row& row, Neighbourhood around, Draw draw) {
  std::size_t k = 0;
  for (const std::uint64_t end : row.ends[draw.marked ? 1 : 0]) k += draw.v >= end ? 1 : 0;
  if (row.slots[k] != kStranger) return around[row.slots[k]];
  return stranger({around.bytes | row.repeats}, row.stranger_rank(draw));
}

}  // namespace pottsnuc
