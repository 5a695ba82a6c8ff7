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
  ProbabilityList(const Parameters& model, double field, int missing)
      : model_(model),
        field_(field),
        bond_(bond_energy(model)),
        slots_(slots_for(model)),
        missing_(missing) {
    switch (circuit_for(model)) {
      case Circuit::ising_heat_bath:
        for (int ones = 0; ones <= slots_; ++ones)
          list_.push_back(acceptance(ising_log_ratio(ones)));
        break;
      case Circuit::ising_metropolis:
        for (int ones = 0; ones <= slots_; ++ones)
          list_.push_back(acceptance(-std::abs(ising_log_ratio(ones))));
        add_ising_directions();
        break;
      case Circuit::three_state_heat_bath:
        for (int k = 0; k < kThreeStateGroupings && slots_ == 4; ++k) {
          add_three_state(kGroupSizes[k]);
        }
        for (int fewer = 0; fewer <= 3 && slots_ == 6; ++fewer) {
          for (int more = fewer; more + fewer <= 6; ++more) add_three_state({more, fewer});
        }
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
    return bond_ * (2 * ones + missing_ - slots_) + (initial_state(model_) == 0 ? field_ : -field_);
  }

  /// The Metropolis rule at q = 2 always leaves the code of lower weight, and leaves the other with
  /// one of the probabilities already listed. These entries of probability 0 or 1 say
  /// where code 1 has the higher weight.
  void add_ising_directions() {
    for (int ones = 0; ones <= slots_; ++ones) {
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
    std::array<double, kMostSlots + 1> by_neighbours;
  };
  [[nodiscard]] Weights weights_beside(const std::array<int, 4>& sizes) const {
    const int in_field = slots_ - missing_ - std::accumulate(sizes.begin(), sizes.end(), 0);
    const double field = bond_ * in_field + field_;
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

  /// The acceptances for each gain in like neighbours: first of a move that does not involve
  /// the field's state, then of one into it, then of one out of it.
  void add_proposals() {
    for (const int direction : {0, 1, -1}) {
      for (int gain = -slots_; gain <= slots_; ++gain) {
        list_.push_back(acceptance(bond_ * (gain - direction * missing_) + direction * field_));
      }
    }
  }

  Parameters model_;
  double field_;
  double bond_;  ///< 2K
  int slots_;
  int missing_;
  std::vector<Probability> list_;
};

}  // namespace

int slots_for(const Parameters& model) {
  return lattice_type(model).neighbours() <= 4 ? 4 : kMostSlots;
}

int planes_for(int q) {
  const auto needed = static_cast<int>(std::bit_width(static_cast<unsigned>(q - 1)));
  return needed <= 4 ? needed : 8;
}

Tables::Tables(const Parameters& parameters, const Geometry& geometry)
    : model(parameters),
      slots(slots_for(model)),
      circuit(circuit_for(model)),
      planes(planes_for(model.q)),
      swaps_first_states(model.q > 2 || initial_state(model) != 0),
      metastable_code(recode(initial_state(model))),
      codes(model.q - 1, planes) {
  const auto position = [&](std::int64_t site) {
    const std::int64_t index = site == kNoSite ? geometry.site_count() : site;
    return static_cast<std::uint32_t>(index * planes * sizeof(Plane));
  };
  const std::size_t list_size = ProbabilityList(model, model.field, 0).list().size();
  for (const std::uint32_t site : geometry.free_sites()) {
    const Neighbours found = geometry.neighbours(site);
    std::array<std::int64_t, kMostSlots> others{};
    std::ranges::copy(found, others.begin());
    std::fill(others.begin() + found.size(), others.begin() + slots, kNoSite);
    std::rotate(others.begin() + 1, others.begin() + 2, others.begin() + slots);
    const auto missing = static_cast<int>(std::ranges::count(others, kNoSite));
    const std::size_t list = std::ranges::find(missing_counts_, missing) - missing_counts_.begin();
    if (list == missing_counts_.size()) missing_counts_.push_back(missing);
    sites.push_back({position(site), {}, static_cast<std::uint32_t>(list * list_size)});
    std::ranges::transform(others, sites.back().neighbours.begin(), position);
  }
  set_field(model.field);
}

void Tables::set_field(double field) {
  // A periodic field returns to its values. Once so many are kept, only the last is replaced.
  constexpr std::size_t kMostFields = 256;
  auto found = by_field_.find(field);
  if (found == by_field_.end()) {
    std::vector<Probability> probabilities;
    for (const int missing : missing_counts_) {
      const ProbabilityList more(model, field, missing);
      probabilities.insert(probabilities.end(), more.list().begin(), more.list().end());
    }
    if (by_field_.size() >= kMostFields) by_field_.erase(field_);
    found = by_field_.try_emplace(field, probabilities).first;
  }
  field_ = field;
  masks = &found->second;
}

}  // namespace pottsnuc::multispin
