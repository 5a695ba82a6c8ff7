#include "methods/ensemble/lingering.hpp"

namespace pottsnuc::ensemble {
namespace {

/// The change of the rate that may go unnoticed.
constexpr double kNegligibleShare = 0.003;
/// With this share of lingering weight, a bin's state lasts over a third of the burn-in. One that
/// is still filling at a constant rate has 0.7.
constexpr double kSlowBinShare = 0.1;

}  // namespace

Lingering::Lingering(int bins, int median, std::int64_t burn_in)
    : median_(median), age_(burn_in * 4 / 5), weights_(bins), lingering_(bins) {}

void Lingering::observe(const Walkers& walkers, std::int64_t time) {
  ++observations_;
  last_below_ = 0;
  for (int lane = 0; lane < kLanes; ++lane) {
    const Bin bin = walkers.bins[lane];
    weights_[bin] += walkers.weights[lane];
    if (time - walkers.basin_times[lane] <= age_) continue;
    lingering_[bin] += walkers.weights[lane];
    if (bin < median_) last_below_ += walkers.weights[lane];
  }
}

double Lingering::filling_rate(std::int64_t time) const {
  double above = 0;
  for (int bin = median_ + 1; bin < std::ssize(weights_); ++bin) {
    if (lingering_[bin] > kSlowBinShare * weights_[bin]) above += lingering_[bin] / observations_;
  }
  return above / (static_cast<double>(time) / 2);
}

bool Lingering::is_negligible(double rate, std::int64_t time) const {
  double below = 0;
  for (int bin = 0; bin < median_; ++bin) below += lingering_[bin] / std::max(observations_, 1.0);
  // A state with fewer changed sites can outlive the others by any factor, so its share must be
  // both small and falling. One with more cannot, so it adds at most its rate of filling.
  return below <= kNegligibleShare && last_below_ <= below / 2 &&
         filling_rate(time) <= kNegligibleShare * rate;
}

bool Lingering::fits(const Bins& bins) const {
  return lingering_.size() == weights_.size() &&
         (is_watching() ? std::ssize(weights_) == bins.count() && median_ < bins.count()
                        : median_ == 0) &&
         median_ >= 0;
}

}  // namespace pottsnuc::ensemble
