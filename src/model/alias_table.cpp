#include "model/alias_table.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "model/generators.hpp"

namespace pottsnuc {

AliasTable::AliasTable(const std::vector<Outcome>& listed) {
  // Probabilities are added in fixed point, so that a tiny one is not lost beside a large one.
  constexpr Uint128 kFullColumn = Uint128{1} << 76U;
  constexpr Uint128 kTotal = kFullColumn * kColumns;
  std::array<Uint128, kColumns> shares{};
  std::size_t used = 0;
  for (const Outcome& outcome : listed) {
    const auto share = static_cast<Uint128>(outcome.probability * static_cast<double>(kTotal));
    if (share == 0) continue;
    std::size_t column = 0;
    while (column < used && outcomes[column] != outcome.value) ++column;
    if (column == kColumns) throw std::logic_error("an alias table has more outcomes than columns");
    used = std::max(used, column + 1);
    outcomes[column] = outcome.value;
    shares[column] += share;
  }
  // The most likely outcome absorbs the rounding error.
  *std::max_element(shares.begin(), shares.end()) +=
      kTotal - std::accumulate(shares.begin(), shares.end(), Uint128{0});

  // The open column with the smallest share is filled up from the one with the largest, which
  // becomes its alias. It is then closed.
  std::vector<std::size_t> open(kColumns);
  std::iota(open.begin(), open.end(), 0);
  const auto smaller = [&](std::size_t a, std::size_t b) { return shares[a] < shares[b]; };
  while (!open.empty()) {
    const auto smallest = std::min_element(open.begin(), open.end(), smaller);
    const std::size_t column = *smallest;
    // Once all open columns are full, each is its own alias and its bound does not matter.
    const std::size_t alias = *std::max_element(open.begin(), open.end(), smaller);
    const Uint128 bound = shares[column];
    shares[alias] -= kFullColumn - bound;
    high[column] = static_cast<std::uint8_t>(bound >> 68U);
    low[column] = static_cast<std::uint8_t>(bound >> 64U << 4U | alias);
    fine[column] = static_cast<std::uint64_t>(bound);
    open.erase(smallest);
  }
}

}  // namespace pottsnuc
