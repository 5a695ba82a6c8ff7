#pragma once

#include <cmath>

#include "campaign/estimate.hpp"

namespace pottsnuc {

/// Welford's running mean and spread.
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
