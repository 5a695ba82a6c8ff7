#include "model/update_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/generators.hpp"
#include "model/rules.hpp"

namespace pottsnuc {
namespace {

using Row = UpdateTable::Row;

// Probabilities are added in 93-bit fixed point, so that a tiny one is not lost beside a large one.
constexpr unsigned kRateBits = 30;
constexpr Uint128 kCertain = Uint128{Draw::kOne} << kRateBits;
constexpr std::uint64_t kWholeRate = std::uint64_t{1} << kRateBits;
// The mark rate is at least 2^-20, which bounds the gaps between marks. Above 1%, so few updates
// could be skipped that marks are not used. Both limits are part of the streams, and must not
// change.
constexpr std::uint64_t kLowestRate = kWholeRate >> 20U;
constexpr std::uint64_t kHighestRate = kWholeRate / 100;

/// One neighbourhood of each pattern. Each slot repeats an earlier state, takes the next unused
/// one, or is missing.
std::vector<Neighbourhood> examples(int q, bool missing_neighbours) {
  std::vector<Neighbourhood> found{Neighbourhood::quiet(0)};
  for (unsigned slot = Neighbourhood::kSelf; slot <= Neighbourhood::kDown; ++slot) {
    std::vector<Neighbourhood> longer;
    for (const Neighbourhood start : found) {
      int unused = 0;
      for (unsigned earlier = 0; earlier < slot; ++earlier) {
        if (start[earlier] == unused) unused += unused + 1 == kFieldState ? 2 : 1;
      }
      for (int state = 0; state < q && state <= std::max<int>(unused, kFieldState); ++state) {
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
  row.absent_states = q - static_cast<int>(row.outcomes) - 1;
  // At q = 2 only state 0 can be absent, and slot kZero holds it.
  if (row.absent_states > 0) {
    row.slots[row.outcomes++] = q == 2 ? Neighbourhood::kZero : UpdateTable::kAbsentState;
  }
  row.slots[row.outcomes++] = Neighbourhood::kSelf;
  return row;
}

/// The end of each outcome's interval of u. The most likely outcome absorbs the rounding error.
std::array<Uint128, 7> cumulative(const Row& row, const Rules& rules) {
  std::array<Choice, 7> choices;
  for (std::size_t k = 0; k < row.outcomes; ++k) {
    const State state = row.example[row.slots[k]];
    choices[k] = row.slots[k] > Neighbourhood::kField
                     ? Choice{.states = row.absent_states}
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

/// The absent state of the given rank. `distinct` must hold each state at most once.
State absent_state(Neighbourhood distinct, int rank) {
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
  if (row.slots[k] != kAbsentState) return around[row.slots[k]];
  return absent_state({around.bytes | row.repeats}, row.absent_rank(draw));
}

}  // namespace pottsnuc
