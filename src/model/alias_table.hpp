#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace pottsnuc {

/// Samples one of at most 16 outcomes by Walker's alias method. The table is stored as arrays of 16
/// bytes, so that one vector shuffle can look it up for many sites.
///
/// A sample uses 80 random bits. Four of them choose a column. The other 76 are compared with the
/// column's bound: a smaller number gives the column's own outcome, and any other gives the outcome
/// of its alias. The leading 12 bits decide the comparison 4095 times in 4096, so vector code needs
/// only two random bytes for a sample.
struct AliasTable {
  static constexpr std::size_t kColumns = 16;
  static constexpr std::uint8_t kColumnBits = 0x0F;

  /// The 80 random bits of one sample, from the most significant to the least.
  struct Bits {
    std::uint8_t high = 0;
    std::uint8_t low = 0;  ///< its kColumnBits are the column
    std::uint64_t fine = 0;
  };

  struct Outcome {
    std::uint8_t value = 0;
    double probability = 0;
  };

  /// The probabilities must add up to 1. A value may be listed more than once.
  explicit AliasTable(const std::vector<Outcome>& listed);

  [[nodiscard]] std::uint8_t sample(Bits bits) const {
    const std::size_t column = bits.low & kColumnBits;
    const int coarse = (bits.high << 8U | bits.low) >> 4U;
    const int bound = (high[column] << 8U | low[column]) >> 4U;
    const bool below = coarse == bound ? bits.fine < fine[column] : coarse < bound;
    return outcomes[below ? column : low[column] & kColumnBits];
  }

  /// The bound of each column, split in the same way as Bits. The kColumnBits of `low` hold the
  /// column's alias.
  std::array<std::uint8_t, kColumns> high{};
  std::array<std::uint8_t, kColumns> low{};
  std::array<std::uint64_t, kColumns> fine{};
  std::array<std::uint8_t, kColumns> outcomes{};
};

}  // namespace pottsnuc
