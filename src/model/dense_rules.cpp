#include "model/dense_rules.hpp"

#include <utility>

#include "model/dense_prizes.hpp"

namespace pottsnuc {

DenseRules::DenseRules(const Parameters& model)
    : is_heat_bath_(model.rule == Rule::heat_bath),
      has_field_(model.field != 0),
      pick_count_(is_heat_bath_ && !has_field_ ? model.q : model.q - 1) {
  if (is_heat_bath_) {
    const std::size_t kinds = has_field_ ? heat_bath::kKinds : heat_bath::kKindsWithoutField;
    for (std::size_t kind = 0; kind < kinds; ++kind) {
      lotteries_.emplace_back(list_prizes(model, static_cast<heat_bath::Kind>(kind)));
    }
  } else {
    for (std::size_t kind = 0; kind < (has_field_ ? proposal::kKinds : 1); ++kind) {
      lotteries_.emplace_back(list_prizes(model, static_cast<proposal::Kind>(kind)));
    }
  }
}

State DenseRules::bathe(Neighbourhood around, Lottery::Ticket ticket, State rank) const {
  using heat_bath::Kind;
  const auto in_field = [&](State state) { return has_field_ && state == kFieldState; };
  State a = around[Neighbourhood::kRight];
  State b = around[Neighbourhood::kUp];
  State c = around[Neighbourhood::kDown];
  if (b == c) {
    std::swap(a, b);
  } else if (a == b) {
    std::swap(b, c);
  } else if (a != c) {
    if (in_field(b)) std::swap(a, b);
    if (in_field(c)) std::swap(a, c);
  }

  Kind kind = in_field(a) ? Kind::fbc : Kind::abc;
  if (a == c) kind = in_field(a) ? Kind::ffb : Kind::aab;
  if (a == c && in_field(b)) kind = Kind::aaf;
  if (a == b) kind = in_field(a) ? Kind::fff : Kind::aaa;
  const std::uint8_t prize = lotteries_[kind].draw(ticket);

  const auto picked = static_cast<State>(has_field_ && rank >= kFieldState ? rank + 1 : rank);
  const std::array slots{a, b, c, kFieldState, picked};
  const State left = around[Neighbourhood::kLeft];
  bool copies = (prize & heat_bath::kCopies) != 0;
  for (unsigned slot = heat_bath::a; slot <= heat_bath::field; ++slot) {
    if ((prize & heat_bath::exception_bit(slot)) != 0 && left == slots[slot]) copies = !copies;
  }
  return copies ? left : slots[prize >> heat_bath::kOwnShift];
}

State DenseRules::propose(Neighbourhood around, Lottery::Ticket ticket, State rank) const {
  const State self = around[Neighbourhood::kSelf];
  const auto proposed = static_cast<State>(rank >= self ? rank + 1 : rank);
  proposal::Kind kind = proposal::plain;
  if (has_field_ && proposed == kFieldState) kind = proposal::enters_field;
  if (has_field_ && self == kFieldState) kind = proposal::leaves_field;
  const int gain = around.count(proposed) - around.count(self);
  return gain >= static_cast<std::int8_t>(lotteries_[kind].draw(ticket)) ? proposed : self;
}

}  // namespace pottsnuc
