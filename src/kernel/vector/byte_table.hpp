#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "model/update_table.hpp"

namespace pottsnuc {

/// What the top byte of v alone says about an update. It is derived from the UpdateTable, which
/// has the last word wherever the byte leaves a doubt.
struct ByteTable {
  static constexpr std::uint8_t kUndecided = 255;

  ByteTable(const Parameters& model, UpdateTable::Marks marks);

  /// Where in `shifts` the entry for an update is.
  static unsigned index(unsigned row, bool marked, unsigned byte) {
    return row << 9U | static_cast<unsigned>(marked) << 8U | byte;
  }
  /// Where in `stay_from` a site is.
  static int site_class(int like_neighbours, bool in_field) {
    return like_neighbours + (in_field ? 5 : 0);
  }

  UpdateTable exact;
  /// Of a quiet site in the initial state.
  Neighbourhood background;
  /// The next state is the neighbourhood's bytes shifted by this, unless it is kUndecided.
  std::vector<std::uint8_t> shifts;
  /// From this byte up, an unmarked update surely leaves the site as it is.
  std::array<int, 10> stay_from{};
  /// Below this byte, an unmarked update surely gives the initial state to a site that lacks it
  /// and has 0 or 1 neighbours that lack it.
  std::array<int, 2> heal_below{256, 256};
  /// The next state, or kUndecided, after an update in the background; first by `marked`.
  std::array<std::array<State, 256>, 2> births{};
};

}  // namespace pottsnuc
