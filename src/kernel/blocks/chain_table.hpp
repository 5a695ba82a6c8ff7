#pragma once

#include <cstdint>
#include <vector>

#include "model/update_table.hpp"

namespace pottsnuc {

/// For q up to 4: all that an unmarked update can give, by its top byte and all states but the
/// left one. An entry has a byte for each left state. It holds the next state as a `link`, which is
/// the place of that state's own byte, so one shift leads from site to site.
class ChainTable {
 public:
  static constexpr int kMostStates = 4;
  /// One change costs the filter about as much as so many sites cost the chain.
  static constexpr int kSitesAChange = 8;
  /// Where a link has one of these bits, settle() must be asked.
  static constexpr unsigned kNotLookedUp = 1, kUndecided = 2;

  static std::uint16_t index(State self, State right, State up, State down, std::uint8_t byte) {
    const auto states = static_cast<std::uint8_t>(((self * 4 + right) * 4 + up) * 4 + down);
    return static_cast<std::uint16_t>(states << 8U | byte);
  }
  static constexpr std::uint8_t link_of(State state) { return static_cast<State>(8 * state); }
  static constexpr State state_of(std::uint8_t link) { return link / 8; }

  /// They are worked out as they are met, since most never are.
  const std::uint32_t* entries() {
    if (entries_.empty()) entries_.assign(1U << 16U, 0x01010101 * kNotLookedUp);
    return entries_.data();
  }

  /// The link that follows `left`, from the whole of the draw.
  std::uint8_t settle(const UpdateTable& exact, unsigned index, std::uint8_t left, Draw draw);

 private:
  std::vector<std::uint32_t> entries_;
};

}  // namespace pottsnuc
