#include "model/rules.hpp"

#include <algorithm>
#include <cmath>

#include "model/portable_math.hpp"

namespace pottsnuc {

double bond_energy(const Parameters& model) {
  return portable_log(1 + std::sqrt(model.q)) / model.temperature;
}

Rules::Rules(const Parameters& model) : rule_(model.rule), q_(model.q) {
  const double bond = bond_energy(model);
  for (int bonds = -4; bonds <= 4; ++bonds) {
    for (int fields = -1; fields <= 1; ++fields) {
      ratios_[bonds + 4][fields + 1] = portable_exp(bond * bonds + model.field * fields);
    }
  }
}

double Rules::ratio(const Choice& a, const Choice& b) const {
  return ratios_[a.neighbours - b.neighbours + 4][(a.in_field ? 2 : 1) - (b.in_field ? 1 : 0)];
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
