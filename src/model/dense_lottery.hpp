#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace pottsnuc {

/// An exact draw of one of at most 16 prizes, by Walker's alias method, in a form that suits bytes.
///
/// Of a ticket's 80 random bits, 4 choose a column. The other 76 are compared with the column's
/// bound: below it they win the column's own prize, and otherwise that of its alias. The first 12
/// of them decide 4095 times in 4096, so vectors need only two bytes of each ticket.
struct Lottery {
  static constexpr std::size_t kColumns = 16;
  static constexpr std::uint8_t kColumnBits = 0x0F;

  struct Ticket {
    std::uint8_t high = 0;
    std::uint8_t low = 0;  ///< with the column in its kColumnBits
    std::uint64_t fine = 0;
  };

  struct Prize {
    std::uint8_t value = 0;
    double chance = 0;
  };

  /// The chances add up to 1, and a value may be listed more than once.
  explicit Lottery(const std::vector<Prize>& listed);

  [[nodiscard]] std::uint8_t draw(Ticket ticket) const {
    const std::size_t column = ticket.low & kColumnBits;
    const int coarse = (ticket.high << 8U | ticket.low) >> 4U;
    const int bound = (high[column] << 8U | low[column]) >> 4U;
    const bool below = coarse == bound ? ticket.fine < fine[column] : coarse < bound;
    return prizes[below ? column : low[column] & kColumnBits];
  }

  /// The bounds, in the parts of a ticket. The kColumnBits of `low` hold the alias.
  std::array<std::uint8_t, kColumns> high{};
  std::array<std::uint8_t, kColumns> low{};
  std::array<std::uint64_t, kColumns> fine{};
  std::array<std::uint8_t, kColumns> prizes{};
};

}  // namespace pottsnuc
