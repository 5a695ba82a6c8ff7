#include "model/rules.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/portable_math.hpp"

namespace pottsnuc {

bool has_known_transition(const Parameters& model) {
  const LatticeType& type = lattice_type(model);
  return type.critical_bond != nullptr && type.critical_bond(model.q);
}

double critical_bond(const Parameters& model) {
  const LatticeType& type = lattice_type(model);
  if (type.critical_bond != nullptr) {
    if (const std::optional<double> known = type.critical_bond(model.q)) return *known;
  }
  // Here a perfectly ordered and a perfectly random lattice have the same free energy.
  const double per_bond = portable_exp(portable_log(model.q) * 2 / type.neighbours());
  return portable_log(1 + (per_bond - 1) / (1 - per_bond / model.q));
}

double bond_energy(const Parameters& model) { return critical_bond(model) / model.temperature; }

Rules::Rules(const Parameters& model)
    : rule_(model.rule),
      q_(model.q),
      neighbours_(lattice_type(model).neighbours()),
      bond_(bond_energy(model)) {
  compute_ratios(model.field);
}

void Rules::compute_ratios(double field) {
  for (int fields = -1; fields <= 1; ++fields) {
    for (int gain = -neighbours_; gain <= neighbours_; ++gain) {
      ratios_[fields + 1][gain + kMostNeighbours] = portable_exp(bond_ * gain + field * fields);
    }
  }
}

void Rules::set(double bond, double field) {
  // Each factor of a product would saturate before their product does.
  constexpr double kLargestExponent = 700;
  const bool is_extreme = bond * neighbours_ + std::abs(field) > kLargestExponent;
  if (std::exchange(bond_, bond) != bond || is_extreme) compute_ratios(field);
  if (is_extreme) return;
  const double entering = quick_exp(field);
  const double leaving = 1 / entering;
  for (int k = kMostNeighbours - neighbours_; k <= kMostNeighbours + neighbours_; ++k) {
    ratios_[0][k] = ratios_[1][k] * leaving;
    ratios_[2][k] = ratios_[1][k] * entering;
  }
}

double Rules::ratio(const Choice& a, const Choice& b) const {
  return ratios_[(a.in_field ? 2 : 1) - (b.in_field ? 1 : 0)]
                [a.neighbours - b.neighbours + kMostNeighbours];
}

double Rules::probability(std::span<const Choice> choices, std::size_t index) const {
  const Choice& next = choices[index];
  const Choice& present = choices.back();
  if (rule_ == Rule::heat_bath) {
    double total = 0;
    for (const Choice& other : choices) total += other.states * ratio(other, next);
    return next.states / total;
  }
  const auto accept = [&](const Choice& proposal) {
    return rule_ == Rule::glauber ? 1 / (1 + ratio(present, proposal))
                                  : std::min(1.0, ratio(proposal, present));
  };
  if (&next != &present) return next.states * accept(next) / (q_ - 1);

  // The rejections are summed rather than subtracted from 1, since their total may be tiny.
  double rejections = 0;
  for (const Choice& proposal : choices.first(index)) {
    rejections += proposal.states * (rule_ == Rule::glauber ? 1 / (1 + ratio(proposal, present))
                                                            : 1 - accept(proposal));
  }
  return rejections / (q_ - 1);
}

}  // namespace pottsnuc
