#include "methods/ensemble/site_moves.hpp"

#include <algorithm>
#include <span>

#include "model/geometry.hpp"

namespace pottsnuc::ensemble {

SiteMoves::SiteMoves(const Parameters& model, const Rules& rules, const Surroundings& around) {
  const State own = around[0];
  const State metastable = initial_state(model);
  const auto neighbours = std::span(around).subspan(1);
  const auto name = [&](State state) {
    if (state == kVacancy || std::count(named_.begin(), named_.begin() + named_count_, state) > 0) {
      return;
    }
    named_[named_count_++] = state;
  };
  for (const State state : {own, metastable, kFieldState}) name(state);
  for (const State state : neighbours) name(state);

  // Rules wants the site's own state last, so the choices are in reverse order.
  std::array<Choice, 11> choices{};
  int count = 0;
  if (model.q > named_count_) choices[count++] = {.states = model.q - named_count_};
  for (int k = named_count_ - 1; k >= 0; --k) {
    choices[count++] = {static_cast<int>(std::ranges::count(neighbours, named_[k])),
                        named_[k] == kFieldState};
  }
  const auto probability = [&](int k) {
    return rules.probability(std::span(choices).first(count), count - 1 - k);
  };
  for (int k = 1; k < count; ++k) {
    const bool returns = k < named_count_ && named_[k] == metastable;
    (returns ? flip_ : to_other_[k]) = probability(k);
    to_any_other_ += to_other_[k];
  }
  if (own == metastable) {
    flip_ = to_any_other_;
  } else if (to_any_other_ > 0) {
    swap_ = to_any_other_ / (to_any_other_ + probability(0));
  }
}

State SiteMoves::draw_other(int q, SplitMix& random) const {
  double left = unit_interval(random()) * to_any_other_;
  int chosen = 0;
  for (int k = 1; k <= named_count_ && left >= 0; ++k) {
    if (to_other_[k] > 0) chosen = k;
    left -= to_other_[k];
  }
  if (chosen < named_count_) return named_[chosen];
  for (;;) {
    const auto state = static_cast<State>(uniform_below(random(), q));
    if (std::count(named_.begin(), named_.begin() + named_count_, state) == 0) return state;
  }
}

}  // namespace pottsnuc::ensemble
