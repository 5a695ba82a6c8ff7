#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "model/neighbourhood.hpp"

namespace pottsnuc {

/// The uniform number u of one update. With probability p, the table's mark_rate(), the update is
/// marked and u = p·v; otherwise u = p + (1 - p)·v. A quiet site, one that equals its four
/// neighbours, can change only in a marked update.
struct Draw {
  static constexpr std::uint64_t kOne = std::uint64_t{1} << 63U;
  static constexpr unsigned kFineBits = 55;  ///< those below the top byte

  bool marked = false;
  std::uint64_t v = 0;  ///< uniform below kOne
};

/// Turns a neighbourhood and a draw into the next state, for any rule and any q.
class UpdateTable {
 public:
  /// Stands for the states that are in no slot of the neighbourhood. They are equally likely.
  static constexpr std::uint8_t kStranger = 7;

  /// One pattern. As u rises the outcomes are: the neighbours' states, the most frequent first; the
  /// field's state; the strangers; and last no change.
  struct Row {
    /// Which of the strangers a draw picks, counting from the lowest; -1 if it picks none.
    [[nodiscard]] int stranger_rank(Draw draw) const {
      const std::size_t k = outcomes - 2;
      const std::uint64_t begin = k == 0 ? 0 : ends[draw.marked ? 1 : 0][k - 1];
      const std::uint64_t width = ends[draw.marked ? 1 : 0][k] - begin;
      if (slots[k] != kStranger || draw.v - begin >= width) return -1;
      const double place = static_cast<double>(draw.v - begin) / static_cast<double>(width);
      return std::min(static_cast<int>(place * strangers), strangers - 1);
    }

    Neighbourhood example;
    /// 255, which is no state, in each slot that repeats an earlier one, and from kZero on.
    std::uint64_t repeats = ~std::uint64_t{0};
    int strangers = 0;
    std::size_t outcomes = 0;
    std::array<std::uint8_t, 7> slots{};
    std::array<std::array<std::uint64_t, 7>, 2> ends{};  ///< of each outcome's v, by `marked`
  };

  enum class Marks : std::uint8_t { never, where_rare };

  /// Neighbourhoods that hold kVacancy have rows only if `missing_neighbours` is set.
  UpdateTable(const Parameters& model, Marks marks, bool missing_neighbours = false);

  /// The place of a neighbourhood in row_of_pattern().
  static unsigned index(unsigned pattern, unsigned first_missing) {
    return first_missing << Neighbourhood::kPatternBits | pattern;
  }

  /// p. It is 0 where quiet sites change so often that marking them would not pay.
  [[nodiscard]] double mark_rate() const { return mark_rate_; }
  [[nodiscard]] std::span<const Row> rows() const { return rows_; }
  [[nodiscard]] std::span<const std::uint16_t> row_of_pattern() const { return row_of_pattern_; }
  [[nodiscard]] const Row& row(Neighbourhood around) const {
    return rows_[row_of_pattern_[index(around.pattern(), around.first_missing())]];
  }

  [[nodiscard]] State next(Neighbourhood around, Draw draw) const {
    return next(row(around), around, draw);
  }
  static State next(const Row& row, Neighbourhood around, Draw draw);

 private:
  double mark_rate_ = 0;
  std::vector<Row> rows_;
  std::vector<std::uint16_t> row_of_pattern_;
};

}  // namespace pottsnuc
