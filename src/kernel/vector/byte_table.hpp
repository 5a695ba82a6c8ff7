#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "model/update_table.hpp"

namespace pottsnuc {

/// Tables that decide an update from the top byte of v alone, which is possible unless the boundary
/// between two outcomes falls within that byte's range. They are derived from the UpdateTable,
/// which decides the remaining cases from all bits of v.
struct ByteTable {
  static constexpr std::uint8_t kUndecided = 255;

  ByteTable(const Parameters& model, UpdateTable::Marks marks, const Geometry& geometry);

  /// The smallest top byte from which on an unmarked update of this row never changes the site.
  static int stay_byte(const UpdateTable::Row& row);

  /// The index of an update in `shifts`.
  static unsigned index(unsigned row, bool marked, unsigned byte) {
    return row << 9U | static_cast<unsigned>(marked) << 8U | byte;
  }
  /// The index of a site in `stay_from`.
  static int site_class(int equal_neighbours, bool in_field) {
    return equal_neighbours + (in_field ? 5 : 0);
  }

  /// UpdateTable::next() for a quiet site at q > 2, computed without branches.
  [[nodiscard, gnu::always_inline]] State next_if_quiet(State self, Draw draw) const {
    const QuietRow& row = quiet_rows[self == kFieldState ? 1 : 0][draw.marked ? 1 : 0];
    const auto offset =
        static_cast<std::int64_t>(std::min(draw.v - row.begin, row.end - row.begin) % Draw::kOne);
    const double place = static_cast<double>(offset) / row.width;
    int absent_state = std::min(static_cast<int>(place * row.count), row.count - 1);
    absent_state += absent_state >= std::min(self, kFieldState) ? 1 : 0;
    absent_state += int{absent_state >= std::max(self, kFieldState)} & int{self != kFieldState};
    const std::array<int, 3> outcomes{kFieldState, absent_state, self};
    return static_cast<State>(outcomes[int{draw.v >= row.begin} + int{draw.v >= row.end}]);
  }

  /// The interval of v that gives a quiet site an absent state. A smaller v gives the field's
  /// state.
  struct QuietRow {
    std::uint64_t begin = 0;
    std::uint64_t end = 0;
    double width = 1;
    int count = 0;
  };

  UpdateTable exact;
  /// Indexed by whether the site is in the field's state, and then by whether the update is marked.
  std::array<std::array<QuietRow, 2>, 2> quiet_rows{};
  /// The neighbourhood of a quiet site in the initial state.
  Neighbourhood background;
  /// The new state is Neighbourhood::bytes shifted right by this entry, unless it is kUndecided.
  std::vector<std::uint8_t> shifts;
  /// An unmarked update with a top byte of at least this never changes the site.
  std::array<int, 10> stay_from{};
  /// An unmarked update with a top byte below this always returns a site to the initial state. The
  /// index is the number of neighbours outside that state, 0 or 1.
  std::array<int, 2> revert_below{256, 256};
  /// The new state of a `background` site, or kUndecided. Indexed by whether the update is marked,
  /// and then by the top byte.
  std::array<std::array<State, 256>, 2> next_in_background{};
};

}  // namespace pottsnuc
