#include "model/site_rule.hpp"

#include <algorithm>

namespace pottsnuc {
namespace {

/// All q states as Rules wants them: the other states of the neighbours and of the field, then all
/// the rest as one group, and last the site's own.
struct SiteChoices {
  SiteChoices(int q, State own, std::span<const State> around) {
    int like = 0;
    if (own != kFieldState) choices[named++] = {.in_field = true};
    for (const State state : around) {
      like += int{state == own};
      if (state == own || state == kVacancy) continue;
      std::size_t index = 0;
      while (index < named && states[index] != state) ++index;
      if (index == named) states[named++] = state;
      ++choices[index].neighbours;
    }
    count = named;
    const int rest = q - 1 - static_cast<int>(named);
    if (rest > 0) choices[count++] = {.states = rest};
    choices[count++] = {like, own == kFieldState};
  }

  [[nodiscard]] std::span<const Choice> all() const { return {choices.data(), count}; }

  /// The state of the given rank among the rest.
  [[nodiscard]] State unnamed(State own, int rank) const {
    for (State state = 0;; ++state) {
      const bool is_named = std::count(states.begin(), states.begin() + named, state) > 0;
      if (state != own && !is_named && rank-- == 0) return state;
    }
  }

  std::array<State, kMostNeighbours + 1> states{kFieldState};
  std::array<Choice, kMostNeighbours + 3> choices{};
  std::size_t named = 0;
  std::size_t count = 0;
};

}  // namespace

SiteRule::SiteRule(const Parameters& model)
    : q_(model.q), neighbours_(lattice_type(model).neighbours()), rules_(model) {
  set(bond_energy(model), model.field);
}

void SiteRule::set(double bond, double field) {
  rules_.set(bond, field);
  for (int gain = -neighbours_; gain <= neighbours_ && q_ == 2; ++gain) {
    for (const State own : {State{0}, kFieldState}) {
      const double flip = rules_.acceptance(gain, own == kFieldState ? -1 : 1);
      flip_limits_[own][gain + kMostNeighbours] = static_cast<std::uint64_t>(flip * 0x1p63);
    }
  }
}

double SiteRule::leaving(State own, std::span<const State> around) const {
  const SiteChoices found(q_, own, around);
  return 1 - rules_.probability(found.all(), found.count - 1);
}

State SiteRule::next_of_many(State own, std::span<const State> around, std::uint64_t v) const {
  const SiteChoices found(q_, own, around);
  double left = static_cast<double>(static_cast<std::int64_t>(v)) * 0x1p-63;
  for (std::size_t index = 0; index + 1 < found.count; ++index) {
    const double probability = rules_.probability(found.all(), index);
    if (left < probability) {
      if (index < found.named) return found.states[index];
      const int rest = found.choices[index].states;
      return found.unnamed(own, std::min(static_cast<int>(left / probability * rest), rest - 1));
    }
    left -= probability;
  }
  return own;
}

}  // namespace pottsnuc
