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
    return {.mean = mean_,
            .error = count_ > 1 ? std::sqrt(squares_ / (count_ - 1) / count_) : kUnknown,
            .dispersion = std::sqrt(squares_ / count_)};
  }

 private:
  double count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

}  // namespace pottsnuc
