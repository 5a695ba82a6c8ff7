#pragma once

#include <algorithm>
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

  /// UpdateTable::next() for a quiet site, with no branch.
  [[nodiscard, gnu::always_inline]] State next_if_quiet(State self, Draw draw) const {
    const QuietRow& row = quiet_rows[self == kFieldState ? 1 : 0][draw.marked ? 1 : 0];
    const auto offset =
        static_cast<std::int64_t>(std::min(draw.v - row.begin, row.end - row.begin) % Draw::kOne);
    const double place = static_cast<double>(offset) / row.width;
    int stranger = std::min(static_cast<int>(place * row.count), row.count - 1);
    stranger += stranger >= std::min(self, kFieldState) ? 1 : 0;
    stranger += int{stranger >= std::max(self, kFieldState)} & int{self != kFieldState};
    const std::array<int, 3> outcomes{kFieldState, stranger, self};
    return static_cast<State>(outcomes[int{draw.v >= row.begin} + int{draw.v >= row.end}]);
  }

  /// The strangers' stretch of v for a quiet site. The field's state comes before it.
  struct QuietRow {
    std::uint64_t begin = 0;
    std::uint64_t end = 0;
    double width = 1;
    int count = 0;
  };

  UpdateTable exact;
  /// For q > 2; by whether the site is in the field's state, then by `marked`.
  std::array<std::array<QuietRow, 2>, 2> quiet_rows{};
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
