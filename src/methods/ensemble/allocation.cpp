#include "methods/ensemble/allocation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "model/portable_math.hpp"

namespace pottsnuc::ensemble {
namespace {

/// The part of the walkers that is spread over all occupied bins, whatever the model says. It finds
/// the way over the barrier at first, and later guards against errors of the model.
constexpr double kExploringPart = 0.35;
/// The factor by which each call of learn() discounts the earlier moves.
constexpr double kMemory = 0.7;

/// Returns 1 − T(bin)/T(basin) for each bin and then for the decay, where T is the mean
/// first-passage time to the decay. It is empty if no path leads from the basin to the decay.
///
/// The bins are eliminated one by one, with no subtraction (the method of Grassmann, Taksar and
/// Heyman), because the probabilities span hundreds of orders of magnitude.
std::vector<double> scaled_first_passage_times(std::vector<double> moves, int bins, int basin) {
  const int width = bins + 1;
  const auto row = [&](int bin) { return std::span(moves).subspan(bin * width, width); };
  std::vector<double> residence_times(bins);
  for (int bin = 0; bin < bins; ++bin)
    residence_times[bin] = std::accumulate(row(bin).begin(), row(bin).end(), 0.0);

  std::vector<int> eliminated;
  std::vector<int> remaining{basin};
  for (int bin = 0; bin < bins; ++bin) {
    if (bin != basin) remaining.push_back(bin);
  }
  while (remaining.size() > 1) {
    const int bin = remaining.back();
    remaining.pop_back();
    const std::span<double> exits = row(bin);
    exits[bin] = 0;
    const double total = std::accumulate(exits.begin(), exits.end(), 0.0);
    if (total > 0) {
      for (double& exit : exits) exit /= total;
      residence_times[bin] /= total;
    } else {
      // Nothing has been seen to leave this bin, so it is treated like the next one down.
      exits[remaining.back()] = 1;
      residence_times[bin] = 0;
    }
    for (const int other : remaining) {
      const double entering = std::exchange(row(other)[bin], 0);
      if (entering == 0) continue;
      for (int to = 0; to < width; ++to) row(other)[to] += entering * exits[to];
      residence_times[other] += entering * residence_times[bin];
    }
    eliminated.push_back(bin);
  }
  if (row(basin)[bins] == 0) return {};

  const double rate = row(basin)[bins] / residence_times[basin];
  std::vector<double> progress(width);
  progress[bins] = 1;
  for (auto bin = eliminated.rbegin(); bin != eliminated.rend(); ++bin) {
    progress[*bin] = std::inner_product(progress.begin(), progress.end(), row(*bin).begin(),
                                        -rate * residence_times[*bin]);
  }
  return progress;
}

/// The standard deviation of the values under these weights, or 0 if there is no weight.
double weighted_spread(std::span<const double> values, std::span<const double> weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  double mean = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (weights[k] > 0) mean += weights[k] / total * values[k];
  }
  // The largest deviation is the unit, since the squares themselves could underflow.
  double unit = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (weights[k] > 0) unit = std::max(unit, std::abs(values[k] - mean));
  }
  double squares = 0;
  for (std::size_t k = 0; k < values.size() && unit > 0; ++k) {
    const double deviation = (values[k] - mean) / unit;
    if (weights[k] > 0) squares += weights[k] / total * deviation * deviation;
  }
  return unit * std::sqrt(squares);
}

}  // namespace

Allocation::Allocation(const Bins& bins)
    : usual_shares_(bins.count()),
      moves_(bins.count() * (bins.count() + 1UL)),
      spreads_(bins.count()),
      importances_(bins.count()) {
  for (int bin = 0; bin < bins.count(); ++bin) {
    // Low bins get more, because their moves up are the rarest.
    const auto level = static_cast<double>(bins.lowest_level(bin));
    exploring_shares_.push_back(portable_exp(-0.85 * portable_log(level + 3)));
  }
}

void Allocation::learn() {
  const int bins = count();
  const std::vector<double> progress = scaled_first_passage_times(moves_, bins, basin_);
  for (int bin = 0; bin < bins && !progress.empty(); ++bin) {
    const auto moves = std::span(moves_).subspan(bin * (bins + 1UL), bins + 1);
    const bool visited = std::ranges::max(moves) > 0;
    spreads_[bin] = visited || bin == 0 ? weighted_spread(progress, moves) : spreads_[bin - 1];
  }
  for (double& weight : moves_) weight *= kMemory;
}

void Allocation::update(std::span<const double> shares, double blend) {
  double below = 0;
  double exploring_total = 0;
  double learned_total = 0;
  for (int bin = 0; bin < count(); ++bin) {
    double& usual = usual_shares_[bin];
    usual += blend * (shares[bin] - usual);
    if (below <= 0.5) basin_ = bin;
    below += usual;
    learned_total += usual * spreads_[bin];
    if (usual > 0) exploring_total += exploring_shares_[bin];
  }
  const double learned = learned_total > 0 ? (1 - kExploringPart) / learned_total : 0;
  const double exploring = kExploringPart / exploring_total;
  for (int bin = 0; bin < count(); ++bin) {
    // A bin that suddenly holds far more than its usual weight does not take all the walkers.
    const double share = std::max(usual_shares_[bin], shares[bin] / 4);
    importances_[bin] =
        share > 0 ? learned * spreads_[bin] + exploring * exploring_shares_[bin] / share : 0;
  }
}

bool Allocation::fits(const Bins& bins) const {
  const auto size = static_cast<std::size_t>(bins.count());
  return exploring_shares_.size() == size && usual_shares_.size() == size &&
         moves_.size() == size * (size + 1) && spreads_.size() == size &&
         importances_.size() == size && basin_ >= 0 && basin_ < bins.count();
}

}  // namespace pottsnuc::ensemble
