#pragma once

// The three rules as the stream dense-1 states them. One lottery, which the left neighbour has no
// part in, settles what a site does beside each state that this neighbour may turn out to have.

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "model/dense_lottery.hpp"
#include "model/generators.hpp"
#include "model/neighbourhood.hpp"

namespace pottsnuc {

/// The random bits from which an update picks one of several equally likely states.
struct Pick {
  /// Exactly uniform, by Lemire's method: the few values of `coarse` that would favour some results
  /// leave the choice to `fine`.
  [[nodiscard]] State below(unsigned count) const {
    const unsigned product = coarse * count;
    const bool fair = (product & 0xFFFFU) >= unfair_values(count);
    return static_cast<State>(fair ? product >> 16U : uniform_below(fine, count));
  }
  static unsigned unfair_values(unsigned count) { return 0x10000U % count; }

  std::uint16_t coarse = 0;
  std::uint64_t fine = 0;
};

/// The heat bath. The left neighbour only adds weight to its own state. So a site either copies it,
/// or takes an own state that is drawn from the other three neighbours and the field.
namespace heat_bath {

/// Those three neighbours, sorted: `a` is the most frequent, and `b` differs from it if any does.
/// Of three unlike ones, one in the field's state comes first.
enum Slot : std::uint8_t { a, b, c, field, picked };

/// Which lottery a site enters, from its sorted neighbours. F is the field's state, and counts only
/// where there is a field.
enum Kind : std::uint8_t { abc, aab, aaa, fbc, ffb, fff, aaf };
inline constexpr std::size_t kKindsWithoutField = 3;
inline constexpr std::size_t kKinds = 7;

/// A prize. The site copies its left neighbour if kCopies is set, and does the opposite if that
/// neighbour has the state of a slot whose bit is set. The top bits are the slot of the own state.
constexpr std::uint8_t exception_bit(unsigned slot) {
  return static_cast<std::uint8_t>(1U << slot);
}
inline constexpr std::uint8_t kCopies = 1U << 4U;
inline constexpr unsigned kOwnShift = 5;

}  // namespace heat_bath

/// Glauber and Metropolis. The proposal is picked, and the prize is the least gain in like bonds,
/// from -4 to 5, at which it is accepted.
namespace proposal {

enum Kind : std::uint8_t { plain, enters_field, leaves_field };
inline constexpr std::size_t kKinds = 3;

}  // namespace proposal

class DenseRules {
 public:
  explicit DenseRules(const Parameters& model);

  [[nodiscard]] bool is_heat_bath() const { return is_heat_bath_; }
  [[nodiscard]] bool has_field() const { return has_field_; }
  /// The states to pick from: all, or all but the field's or the site's own.
  [[nodiscard]] unsigned pick_count() const { return pick_count_; }
  /// One for each Kind.
  [[nodiscard]] const std::vector<Lottery>& lotteries() const { return lotteries_; }

  [[nodiscard]] State next(Neighbourhood around, Lottery::Ticket ticket, Pick pick) const {
    const State rank = pick.below(pick_count_);
    return is_heat_bath_ ? bathe(around, ticket, rank) : propose(around, ticket, rank);
  }

 private:
  [[nodiscard]] State bathe(Neighbourhood around, Lottery::Ticket ticket, State rank) const;
  [[nodiscard]] State propose(Neighbourhood around, Lottery::Ticket ticket, State rank) const;

  bool is_heat_bath_;
  bool has_field_;
  unsigned pick_count_;
  std::vector<Lottery> lotteries_;
};

}  // namespace pottsnuc
