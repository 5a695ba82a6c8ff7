// How the walkers are shared among the bins.
#pragma once

#include <span>
#include <vector>

#include "methods/ensemble/bins.hpp"

namespace pottsnuc::ensemble {

/// Learns from the walkers' moves how many of them each bin should have. Any allocation leaves the
/// weights unbiased, so this affects only the variance.
///
/// The variance of the mean time is least when a bin's walkers are proportional to its weight times
/// the spread of the remaining lifetime after one step from it. That
/// spread comes from a Markov model of the moves between bins.
class Allocation {
 public:
  Allocation() = default;
  explicit Allocation(const Bins& bins);

  /// Records weight that has moved between bins in one step. Bin count() stands for the decay.
  void add_move(int from, int to, double weight) { moves_[from * (count() + 1) + to] += weight; }
  /// Solves the model of the moves so far, and then gives those moves less influence.
  void learn();

  /// Blends the present share of the weight in each bin into a moving average, and updates the
  /// importances.
  void update(std::span<const double> shares, double blend);

  /// For each bin, a number proportional to the walkers that it should have for each unit of
  /// weight.
  [[nodiscard]] std::span<const double> importances() const { return importances_; }
  /// The bin of the median walker by weight. It stands for the metastable basin.
  [[nodiscard]] int basin() const { return basin_; }
  [[nodiscard]] int count() const { return static_cast<int>(usual_shares_.size()); }

  void serialize(auto& archive) {
    archive(exploring_shares_, usual_shares_, moves_, spreads_, importances_, basin_);
  }
  /// Whether a restored allocation has this number of bins throughout.
  [[nodiscard]] bool fits(const Bins& bins) const;

 private:
  /// The walkers that each bin gets regardless of the model, in arbitrary units.
  std::vector<double> exploring_shares_;
  std::vector<double> usual_shares_;
  std::vector<double> moves_;
  /// These are 0 until the model connects the basin with the decay.
  std::vector<double> spreads_;
  std::vector<double> importances_;
  int basin_ = 0;
};

}  // namespace pottsnuc::ensemble
