#include "kernel/multispin/tables.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "model/portable_math.hpp"
#include "model/rules.hpp"

namespace pottsnuc::multispin {
namespace {

/// The sizes of the groups in each Grouping, largest first.
constexpr std::array<std::array<int, 4>, kGroupings> kGroupSizes{
    {{}, {1}, {2}, {3}, {4}, {1, 1}, {2, 1}, {3, 1}, {2, 2}, {1, 1, 1}, {2, 1, 1}, {1, 1, 1, 1}}};

Circuit circuit_for(const Parameters& model) {
  if (model.q == 2) {
    return model.rule == Rule::metropolis ? Circuit::ising_metropolis : Circuit::ising_heat_bath;
  }
  if (model.rule != Rule::heat_bath) return Circuit::proposal;
  return model.q == 3 ? Circuit::three_state_heat_bath : Circuit::heat_bath;
}

/// Lists the probabilities that a circuit needs at a site with some neighbours missing. The
/// circuits see a missing neighbour as one with code 0, and the probabilities correct for that.
class ProbabilityList {
 public:
  ProbabilityList(const Parameters& model, int missing)
      : model_(model), bond_(bond_energy(model)), missing_(missing) {
    switch (circuit_for(model)) {
      case Circuit::ising_heat_bath:
        for (int ones = 0; ones <= 4; ++ones) list_.push_back(acceptance(ising_log_ratio(ones)));
        break;
      case Circuit::ising_metropolis:
        for (int ones = 0; ones <= 4; ++ones)
          list_.push_back(acceptance(-std::abs(ising_log_ratio(ones))));
        add_ising_directions();
        break;
      case Circuit::three_state_heat_bath:
        for (int k = 0; k < kThreeStateGroupings; ++k) add_three_state(kGroupSizes[k]);
        break;
      case Circuit::heat_bath:
        for (const auto& sizes : kGroupSizes) add_heat_bath(sizes);
        break;
      case Circuit::proposal:
        add_proposals();
        break;
    }
  }

  [[nodiscard]] const std::vector<Probability>& list() const { return list_; }

 private:
  /// The probability of accepting a move, from the logarithm of the ratio of the weights.
  [[nodiscard]] Probability acceptance(double log_ratio) const {
    if (model_.rule != Rule::metropolis) {
      return {1 / (1 + portable_exp(-log_ratio)), 1 / (1 + portable_exp(log_ratio))};
    }
    const double accepted = portable_exp(std::min(log_ratio, 0.0));
    return {accepted, 1 - accepted};
  }

  /// ln w(code 1) / w(code 0) at q = 2, with this many neighbours in code 1.
  [[nodiscard]] double ising_log_ratio(int ones) const {
    return bond_ * (2 * ones + missing_ - 4) + std::abs(model_.field);
  }

  /// The Metropolis rule at q = 2 always leaves the code of lower weight, and leaves the other with
  /// one of the five probabilities already listed. These five entries of probability 0 or 1 say
  /// where code 1 has the higher weight.
  void add_ising_directions() {
    for (int ones = 0; ones <= 4; ++ones) {
      list_.push_back(ising_log_ratio(ones) > 0 ? Probability{1, 0} : Probability{0, 1});
    }
  }

  /// Adds the cumulative probabilities of outcomes with these weights, except the last, which is 1.
  void add_cumulative(std::span<const double> weights) {
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (auto split = weights.begin() + 1; split != weights.end(); ++split) {
      list_.push_back({std::accumulate(weights.begin(), split, 0.0) / total,
                       std::accumulate(split, weights.end(), 0.0) / total});
    }
  }

  /// The heat-bath weights beside these groups, scaled so that none overflows.
  struct Weights {
    double field;
    std::array<double, 5> by_neighbours;
  };
  [[nodiscard]] Weights weights_beside(const std::array<int, 4>& sizes) const {
    const int in_field = 4 - missing_ - std::accumulate(sizes.begin(), sizes.end(), 0);
    const double field = bond_ * in_field + model_.field;
    const double top = std::max(field, bond_ * sizes[0]);
    Weights weights{portable_exp(field - top), {}};
    for (int n = 0; n <= sizes[0]; ++n) weights.by_neighbours[n] = portable_exp(bond_ * n - top);
    return weights;
  }

  /// The outcomes are the field's state, the more common of the other two, and the less common.
  void add_three_state(const std::array<int, 4>& sizes) {
    const Weights weights = weights_beside(sizes);
    add_cumulative(std::array{weights.field, weights.by_neighbours[sizes[0]],
                              weights.by_neighbours[sizes[1]]});
  }

  /// The outcomes are the field's state, the state of a largest group, that of a smaller group, and
  /// a uniform choice among all states but the field's. The last gives each of them the weight of a
  /// state with no neighbours, so that weight is taken off those of the groups.
  void add_heat_bath(const std::array<int, 4>& sizes) {
    const Weights weights = weights_beside(sizes);
    const double isolated = weights.by_neighbours[0];
    std::array<double, 4> outcomes{weights.field, 0, 0, isolated * (model_.q - 1)};
    for (const int size : sizes) {
      outcomes[size == sizes[0] ? 1 : 2] += weights.by_neighbours[size] - isolated;
    }
    add_cumulative(outcomes);
  }

  /// The acceptances for gains of -4 to 4 like neighbours: first of a move that does not involve
  /// the field's state, then of one into it, then of one out of it.
  void add_proposals() {
    for (const int direction : {0, 1, -1}) {
      for (int gain = -4; gain <= 4; ++gain) {
        list_.push_back(
            acceptance(bond_ * (gain - direction * missing_) + direction * model_.field));
      }
    }
  }

  Parameters model_;
  double bond_;  ///< 2K
  int missing_;
  std::vector<Probability> list_;
};

/// Fills `sites`, and returns the probabilities for the numbers of missing neighbours that occur.
std::vector<Probability> list_sites(const Parameters& model, const Geometry& geometry,
                                    std::vector<Site>& sites) {
  const auto position = [&](std::int64_t site) {
    const std::int64_t index = site == kNoSite ? geometry.site_count() : site;
    return static_cast<std::uint32_t>(index * planes_for(model.q) * sizeof(Plane));
  };
  std::vector<Probability> probabilities;
  std::array<int, 5> first_for_missing{-1, -1, -1, -1, -1};
  for (const std::uint32_t site : geometry.free_sites()) {
    const auto neighbours = geometry.neighbours(site);
    const auto missing = static_cast<int>(std::ranges::count(neighbours, kNoSite));
    if (first_for_missing[missing] < 0) {
      first_for_missing[missing] = static_cast<int>(probabilities.size());
      const ProbabilityList more(model, missing);
      probabilities.insert(probabilities.end(), more.list().begin(), more.list().end());
    }
    const auto [right, left, up, down] = neighbours;
    sites.push_back({position(site),
                     {position(right), position(up), position(down), position(left)},
                     static_cast<std::uint32_t>(first_for_missing[missing])});
  }
  return probabilities;
}

}  // namespace

int planes_for(int q) {
  const auto needed = static_cast<int>(std::bit_width(static_cast<unsigned>(q - 1)));
  return needed <= 4 ? needed : 8;
}

Tables::Tables(const Parameters& parameters, const Geometry& geometry)
    : model(parameters),
      circuit(circuit_for(model)),
      planes(planes_for(model.q)),
      swaps_first_states(model.q > 2 || initial_state(model) != 0),
      metastable_code(recode(initial_state(model))),
      masks(list_sites(model, geometry, sites)),
      codes(model.q - 1, planes) {}

}  // namespace pottsnuc::multispin
