// The update of one site: a table of cumulative probabilities for each neighbourhood.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "model/neighbourhood.hpp"

namespace pottsnuc {

/// The uniform random number u of one update, in two parts. With probability p, the table's
/// mark_rate(), the update is marked and u = p·v. Otherwise u = p + (1 - p)·v.
///
/// A site changes only if u is small, and p is at least the probability that a quiet site changes.
/// (A quiet site has four neighbours in its own state.) So a quiet site can change only in a marked
/// update, and a kernel can skip all its other updates. This is thinning: the gaps between marked
/// updates are geometrically distributed, and are drawn directly.
struct Draw {
  static constexpr std::uint64_t kOne = std::uint64_t{1} << 63U;
  static constexpr unsigned kFineBits = 55;  ///< the bits of v below its top byte

  bool marked = false;
  std::uint64_t v = 0;  ///< uniform below kOne
};

/// Turns a neighbourhood and a draw into the next state, for any rule and any q.
class UpdateTable {
 public:
  /// An outcome that stands for the absent states, which are those in no slot of the neighbourhood.
  /// They are all equally likely.
  static constexpr std::uint8_t kAbsentState = 7;

  /// The outcomes for one pattern of equal states. In order of increasing u they are: the
  /// neighbours' states, the most frequent first; the field's state; the absent states; and no
  /// change.
  struct Row {
    /// Which absent state the draw selects, counting from the lowest, or -1 if it selects none.
    [[nodiscard]] int absent_rank(Draw draw) const {
      const std::size_t k = outcomes - 2;
      const std::uint64_t begin = k == 0 ? 0 : ends[draw.marked ? 1 : 0][k - 1];
      const std::uint64_t width = ends[draw.marked ? 1 : 0][k] - begin;
      if (slots[k] != kAbsentState || draw.v - begin >= width) return -1;
      const double place = static_cast<double>(draw.v - begin) / static_cast<double>(width);
      return std::min(static_cast<int>(place * absent_states), absent_states - 1);
    }

    /// A neighbourhood that has this pattern.
    Neighbourhood example;
    /// A mask that hides duplicates. It has 255, which is no state, in each slot that repeats an
    /// earlier one or holds a vacancy, and in the slots from kZero on.
    std::uint64_t repeats = ~std::uint64_t{0};
    int absent_states = 0;
    std::size_t outcomes = 0;
    /// For each outcome, the slot that holds its state, or kAbsentState.
    std::array<std::uint8_t, 7> slots{};
    /// The end of each outcome's interval of v, for unmarked updates and for marked ones.
    std::array<std::array<std::uint64_t, 7>, 2> ends{};
  };

  /// Whether to use marks. With `where_rare` they are used if p is at most 1%.
  enum class Marks : std::uint8_t { never, where_rare };

  /// Below this mark rate, p is a double instead of a multiple of 2^-30, and marks are drawn in
  /// another way. Such streams have names of their own.
  static constexpr double kRareRate = 0x1p-20;
  static bool is_rare(double mark_rate) { return mark_rate > 0 && mark_rate < kRareRate; }

  /// Neighbourhoods that hold kVacancy have rows only if `missing_neighbours` is set.
  UpdateTable(const Parameters& model, Marks marks, bool missing_neighbours = false);
  /// The table for one lattice. If marks are rare, they also cover those of its exposed sites that
  /// change as rarely, so that these too can be skipped.
  UpdateTable(const Parameters& model, Marks marks, const Geometry& geometry);

  /// Whether the mark rate is below kRareRate, which is so on all lattices or on none.
  static bool has_rare_marks(const Parameters& model);

  /// The place of a neighbourhood in row_of_pattern().
  static unsigned index(unsigned pattern, unsigned first_missing) {
    return first_missing << Neighbourhood::kPatternBits | pattern;
  }

  /// The probability p that an update is marked. It is 0 if marks are not used.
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
  UpdateTable(const Parameters& model, double mark_rate, bool missing_neighbours);

  double mark_rate_ = 0;
  std::vector<Row> rows_;
  std::vector<std::uint16_t> row_of_pattern_;
};

}  // namespace pottsnuc
