// A *cycle* starts from the metastable lattice, and ends with the first sweep that leaves no site
// changed, when it fails, or that reaches the threshold. A run is a series of independent cycles,
// so their moments give those of the nucleation time exactly.
#pragma once

#include <algorithm>
#include <cmath>

namespace pottsnuc::rejection_free {

/// Means over all cycles. Each is estimated without bias, so replicas are pooled by adding them.
struct Cycles {
  double probability = 0;      ///< that a cycle reaches the threshold
  double growth_time = 0;      ///< its length in sweeps if it does, and else 0
  double growth_squares = 0;   ///< the square of that
  double failure_time = 0;     ///< its length if it fails, and else 0
  double failure_squares = 0;  ///< the square of that

  void add(const Cycles& other, double factor = 1) {
    probability += factor * other.probability;
    growth_time += factor * other.growth_time;
    growth_squares += factor * other.growth_squares;
    failure_time += factor * other.failure_time;
    failure_squares += factor * other.failure_squares;
  }

  /// The mean time before the last cycle, and the mean length of that.
  [[nodiscard]] double wait() const { return failure_time / probability; }
  [[nodiscard]] double growth() const { return growth_time / probability; }

  [[nodiscard]] double mean() const { return wait() + growth(); }
  [[nodiscard]] double dispersion() const {
    const double rest = (failure_squares + growth_squares) / probability - growth() * growth();
    return std::hypot(wait(), std::sqrt(std::max(rest, 0.0)));
  }
  [[nodiscard]] double ratio() const { return dispersion() / mean(); }

  void serialize(auto& archive) {
    archive(probability, growth_time, growth_squares, failure_time, failure_squares);
  }
};

struct Replica {
  Cycles cycles;
  double variance = 0;  ///< the relative variance of the probability, as the stages predict it

  void serialize(auto& archive) { archive(cycles, variance); }
  void columns(auto&& column) {
    column("probability", cycles.probability);
    column("growth_time", cycles.growth_time);
    column("growth_squares", cycles.growth_squares);
    column("failure_time", cycles.failure_time);
    column("failure_squares", cycles.failure_squares);
    column("variance", variance);
  }
};

}  // namespace pottsnuc::rejection_free
