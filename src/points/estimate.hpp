#pragma once

#include <cmath>
#include <limits>

namespace pottsnuc {

inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

/// What the runs of a point give together. A member is NaN if they do not determine it.
struct Estimate {
  double mean = kUnknown;  ///< the method's main quantity, which for most methods is ⟨t⟩
  double error = kUnknown;
  double dispersion = kUnknown;  ///< D[t], the standard deviation of the nucleation time
  /// Bounds on the mean, for when the runs cannot determine it: for example, if too many are
  /// censored, or if a probability is too small to measure.
  double lower_bound = kUnknown;
  double upper_bound = kUnknown;

  double rate = kUnknown;  ///< the nucleation rate of the whole lattice, per sweep
  double rate_error = kUnknown;
  double growth_share = kUnknown;  ///< the fraction of ⟨t⟩ that a droplet spends growing
  double critical_size = kUnknown;
  double critical_size_error = kUnknown;

  [[nodiscard]] double relative_error() const { return error / std::abs(mean); }
};

/// The mean and the standard deviation of independent values, by Welford's algorithm.
class Moments {
 public:
  void add(double value) {
    const double step = value - mean_;
    mean_ += step / ++count_;
    squares_ += step * (value - mean_);
  }

  [[nodiscard]] Estimate result() const {
    if (count_ == 0) return {};
    if (count_ == 1) return {.mean = mean_};
    return {.mean = mean_,
            .error = std::sqrt(squares_ / (count_ - 1) / count_),
            .dispersion = std::sqrt(squares_ / count_)};
  }

 private:
  double count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

}  // namespace pottsnuc
