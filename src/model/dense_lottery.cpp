#include "model/dense_lottery.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "model/generators.hpp"

namespace pottsnuc {

Lottery::Lottery(const std::vector<Prize>& listed) {
  // Chances are added in fixed point, so that a tiny one survives beside a large one.
  constexpr Uint128 kFullColumn = Uint128{1} << 76U;
  constexpr Uint128 kAllTickets = kFullColumn * kColumns;
  std::array<Uint128, kColumns> tickets{};
  std::size_t used = 0;
  for (const Prize& prize : listed) {
    const auto share = static_cast<Uint128>(prize.chance * static_cast<double>(kAllTickets));
    if (share == 0) continue;
    std::size_t column = 0;
    while (column < used && prizes[column] != prize.value) ++column;
    if (column == kColumns) throw std::logic_error("a lottery has more prizes than columns");
    used = std::max(used, column + 1);
    prizes[column] = prize.value;
    tickets[column] += share;
  }
  // The likeliest prize takes up the rounding.
  *std::max_element(tickets.begin(), tickets.end()) +=
      kAllTickets - std::accumulate(tickets.begin(), tickets.end(), Uint128{0});

  // The poorest open column is filled up from the richest, and closed.
  std::vector<std::size_t> open(kColumns);
  std::iota(open.begin(), open.end(), 0);
  const auto poorer = [&](std::size_t a, std::size_t b) { return tickets[a] < tickets[b]; };
  while (!open.empty()) {
    const auto poorest = std::min_element(open.begin(), open.end(), poorer);
    const std::size_t column = *poorest;
    // Once all are full, each is its own alias and its bound does not matter.
    const std::size_t alias = *std::max_element(open.begin(), open.end(), poorer);
    const Uint128 bound = tickets[column];
    tickets[alias] -= kFullColumn - bound;
    high[column] = static_cast<std::uint8_t>(bound >> 68U);
    low[column] = static_cast<std::uint8_t>(bound >> 64U << 4U | alias);
    fine[column] = static_cast<std::uint64_t>(bound);
    open.erase(poorest);
  }
}

}  // namespace pottsnuc
