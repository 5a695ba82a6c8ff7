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
// Above a mark rate of 1%, so few updates could be skipped that marks are not used. The limit is
// part of the streams.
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

std::array<double, 7> probabilities(const Row& row, const Rules& rules) {
  std::array<Choice, 7> choices;
  for (std::size_t k = 0; k < row.outcomes; ++k) {
    const State state = row.example[row.slots[k]];
    choices[k] = row.slots[k] > Neighbourhood::kField
                     ? Choice{.states = row.absent_states}
                     : Choice{row.example.count(state), state == kFieldState};
  }
  std::array<double, 7> found{};
  for (std::size_t k = 0; k < row.outcomes; ++k) {
    found[k] = rules.probability({choices.data(), row.outcomes}, k);
  }
  return found;
}

Uint128 to_fixed_point(double probability) {
  return static_cast<Uint128>(probability * static_cast<double>(kCertain));
}

/// The end of each outcome's interval of u. The most likely outcome absorbs the rounding error.
std::array<Uint128, 7> cumulative(const Row& row, const Rules& rules) {
  std::array<Uint128, 7> shares{};
  std::ranges::transform(probabilities(row, rules), shares.begin(), to_fixed_point);
  *std::max_element(shares.begin(), shares.end()) +=
      kCertain - std::accumulate(shares.begin(), shares.end(), Uint128{0});
  std::partial_sum(shares.begin(), shares.end(), shares.begin());
  return shares;
}

/// The probability that a site changes, summed as in split_at_rare_rate().
double leaving(Neighbourhood around, int q, const Rules& rules) {
  const Row row = list_outcomes(around, q);
  const std::array<double, 7> shares = probabilities(row, rules);
  return std::accumulate(shares.begin(), shares.begin() + row.outcomes - 1, 0.0);
}

/// The mark rate that covers the quiet sites, or 0 if it would be too high.
double quiet_rate(int q, const Rules& rules) {
  double exact = 0;
  std::uint64_t rounded = 0;
  for (const State state : {State{0}, kFieldState}) {
    const Row quiet = list_outcomes(Neighbourhood::quiet(state), q);
    const Uint128 end = cumulative(quiet, rules)[quiet.outcomes - 2];
    rounded = std::max(rounded, static_cast<std::uint64_t>(end / Draw::kOne) + 1);
    exact = std::max(exact, leaving(quiet.example, q, rules));
  }
  const double rate = rounded > kHighestRate ? 0 : static_cast<double>(rounded) / kWholeRate;
  return UpdateTable::is_rare(rate) ? exact : rate;
}

double rate_on(const Parameters& model, const Geometry& geometry) {
  const Rules rules(model);
  double rate = quiet_rate(model.q, rules);
  if (!UpdateTable::is_rare(rate)) return rate;
  const std::span<const State> given = geometry.layout().lattice.cells();
  const State initial = initial_state(model);
  const auto state = [&](std::int64_t site) {
    return site == kNoSite                           ? kVacancy
           : given.empty() || geometry.is_free(site) ? initial
                                                     : given[site];
  };
  for (const std::int64_t site : geometry.exposed_sites()) {
    const auto [right, left, up, down] = geometry.square_neighbours(site);
    const double exposed =
        leaving(Neighbourhood::of(initial, state(right), state(left), state(up), state(down)),
                model.q, rules);
    if (exposed < UpdateTable::kRareRate) rate = std::max(rate, exposed);
  }
  return rate;
}

/// Fills in Row::ends, for a mark rate that is a multiple of 2^-30.
void split_at_rate(Row& row, const Rules& rules, double mark_rate) {
  const auto rate = static_cast<std::uint64_t>(mark_rate * kWholeRate);
  const Uint128 split = Uint128{rate} * Draw::kOne;
  const auto ends = cumulative(row, rules);
  for (std::size_t k = 0; k < ends.size(); ++k) {
    const bool above = ends[k] >= split;
    row.ends[0][k] =
        above ? static_cast<std::uint64_t>((ends[k] - split) / (kWholeRate - rate)) : 0;
    row.ends[1][k] = above ? Draw::kOne : static_cast<std::uint64_t>(ends[k] / rate);
  }
}

/// The same for a rate below UpdateTable::kRareRate. Marked updates use sums of doubles, because
/// the fixed-point sums would lose a probability of 1e-30.
void split_at_rare_rate(Row& row, const Rules& rules, double rate) {
  const std::array<double, 7> shares = probabilities(row, rules);
  const auto ends = cumulative(row, rules);
  double end = 0;
  for (std::size_t k = 0; k < ends.size(); ++k) {
    end += shares[k];
    row.ends[1][k] = static_cast<std::uint64_t>(std::min(end / rate, 1.0) * 0x1p63);
    if (end <= rate) continue;
    // This divides by 1 - rate, and keeps the precision of the fixed-point number.
    const Uint128 above = ends[k] - std::min(ends[k], to_fixed_point(rate));
    const Uint128 scaled =
        above + static_cast<Uint128>(static_cast<double>(above) * (rate / (1 - rate)));
    row.ends[0][k] = static_cast<std::uint64_t>(
        (ends[k] == kCertain ? kCertain : std::min(scaled, kCertain)) >> kRateBits);
  }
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

bool UpdateTable::has_rare_marks(const Parameters& model) {
  return is_rare(quiet_rate(model.q, Rules(model)));
}

UpdateTable::UpdateTable(const Parameters& model, Marks marks, bool missing_neighbours)
    : UpdateTable(model, marks == Marks::never ? 0 : quiet_rate(model.q, Rules(model)),
                  missing_neighbours) {}

UpdateTable::UpdateTable(const Parameters& model, Marks marks, const Geometry& geometry)
    : UpdateTable(model, marks == Marks::never ? 0 : rate_on(model, geometry),
                  geometry.has_missing_neighbours()) {}

UpdateTable::UpdateTable(const Parameters& model, double mark_rate, bool missing_neighbours)
    : mark_rate_(mark_rate),
      row_of_pattern_(index(0, missing_neighbours ? Neighbourhood::kDown + 1 : 1)) {
  const Rules rules(model);
  for (const Neighbourhood example : examples(model.q, missing_neighbours)) {
    Row row = list_outcomes(example, model.q);
    (is_rare(mark_rate) ? split_at_rare_rate : split_at_rate)(row, rules, mark_rate);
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
