#pragma once

// The three update rules, in the form that the dense kernel uses.
//
// In a sequential sweep each site depends on the new state of its left neighbour, which prevents
// updating a row in parallel. This form therefore makes all random choices without looking at the
// left neighbour. Their result is a small function from the left neighbour's state to the site's
// new state. The kernel finds these functions for a whole row at once, and applies them afterwards.
//
// An update uses two random choices: a uniformly chosen state, and one sample of an alias table.
// The table depends on the site's Case, which is found from the states other than the left one.

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "model/alias_table.hpp"
#include "model/generators.hpp"
#include "model/neighbourhood.hpp"

namespace pottsnuc {

/// The random bits with which an update chooses among equally likely states.
struct UniformChoice {
  /// One of 0 .. count - 1, by Lemire's multiplication method. The few values of `coarse` that
  /// would bias the result are rejected, and `fine` then makes the choice.
  [[nodiscard]] State below(unsigned count) const {
    const unsigned product = coarse * count;
    const bool unbiased = (product & 0xFFFFU) >= biased_values(count);
    return static_cast<State>(unbiased ? product >> 16U : uniform_below(fine, count));
  }
  static unsigned biased_values(unsigned count) { return 0x10000U % count; }

  std::uint16_t coarse = 0;
  std::uint64_t fine = 0;
};

/// The heat-bath rule. A left neighbour in state s multiplies the weight of s by exp(2K), and
/// changes no other weight. So the update can be split in two. With a probability that depends on
/// s, the site copies its left neighbour. Otherwise it takes a fallback state, which is a heat-bath
/// sample from the other three neighbours and the field alone.
namespace heat_bath {

/// The states that an outcome can name. `a`, `b` and `c` are the right, upper and lower neighbours'
/// states, sorted so that `a` is the most frequent and `b` differs from `a` if any of them does. If
/// all three differ and one is the field's state, it comes first. `field` is the state on which the
/// field acts, and `uniform` is the uniformly chosen state.
enum Slot : std::uint8_t { a, b, c, field, uniform };

/// Selects the alias table. The letters spell the three sorted neighbours: `aab` means that two are
/// equal and one differs. An `f` is a neighbour in the field's state, which is distinguished only
/// if the field is not zero.
enum Case : std::uint8_t { abc, aab, aaa, fbc, ffb, fff, aaf };
inline constexpr std::size_t kCasesWithoutField = 3;
inline constexpr std::size_t kCases = 7;

/// An outcome of the alias table is one byte. Bit 4 (kCopies) says whether the site copies its left
/// neighbour by default. Bits 0 to 3 list exceptions: if the left neighbour has the state of that
/// Slot, the default is reversed. Bits 5 to 7 are the Slot of the fallback state.
constexpr std::uint8_t exception_bit(unsigned slot) {
  return static_cast<std::uint8_t>(1U << slot);
}
inline constexpr std::uint8_t kCopies = 1U << 4U;
inline constexpr unsigned kFallbackShift = 5;

}  // namespace heat_bath

/// The Glauber and Metropolis rules. The proposed state is the uniformly chosen one. The outcome of
/// the alias table is a threshold from -4 to 5, and the proposal is accepted if it gains at least
/// that many bonds to equal neighbours. A threshold of 5 always rejects.
namespace proposal {

/// Selects the alias table: whether the proposal moves the site into or out of the field's state.
enum Case : std::uint8_t { plain, enters_field, leaves_field };
inline constexpr std::size_t kCases = 3;

}  // namespace proposal

/// The alias tables of one model, and the scalar definition of an update.
class DenseRules {
 public:
  explicit DenseRules(const Parameters& model);

  [[nodiscard]] bool is_heat_bath() const { return is_heat_bath_; }
  [[nodiscard]] bool has_field() const { return has_field_; }
  /// The number of states in the uniform choice. The heat bath leaves out the field's state if
  /// there is a field, and the other rules leave out the site's present state.
  [[nodiscard]] unsigned choice_count() const { return choice_count_; }
  /// One table for each Case.
  [[nodiscard]] const std::vector<AliasTable>& alias_tables() const { return alias_tables_; }

  [[nodiscard]] State next(Neighbourhood around, AliasTable::Bits bits,
                           UniformChoice choice) const {
    const State rank = choice.below(choice_count_);
    return is_heat_bath_ ? heat_bath_update(around, bits, rank)
                         : proposal_update(around, bits, rank);
  }

 private:
  [[nodiscard]] State heat_bath_update(Neighbourhood around, AliasTable::Bits bits,
                                       State rank) const;
  [[nodiscard]] State proposal_update(Neighbourhood around, AliasTable::Bits bits,
                                      State rank) const;

  bool is_heat_bath_;
  bool has_field_;
  unsigned choice_count_;
  std::vector<AliasTable> alias_tables_;
};

}  // namespace pottsnuc
