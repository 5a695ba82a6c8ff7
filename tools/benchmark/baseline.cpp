// A good plain program: every site is visited, with one number from the paper's generator and one
// look at a table of cumulative probabilities for its four neighbours.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "timing.hpp"

namespace pottsnuc {
namespace {

class Baseline {
 public:
  explicit Baseline(const Parameters& model)
      : q_(model.q),
        size_(model.size),
        sites_(site_count(model)),
        initial_(initial_state(model)),
        padded_(sites_ + 2 * size_) {
    const double bond = std::log1p(std::sqrt(model.q)) / model.temperature;
    for (std::int64_t code = 0; code < q_ * q_ * q_ * q_; ++code) {
      std::vector<double> weights(q_, 1);
      weights[kFieldState] = std::exp(model.field);
      for (const std::int64_t digit : {code, code / q_, code / q_ / q_, code / q_ / q_ / q_}) {
        weights[digit % q_] *= std::exp(bond);
      }
      std::partial_sum(weights.begin(), weights.end(), weights.begin());
      for (const double sum : weights) {
        ends_.push_back(static_cast<std::uint64_t>(sum / weights.back() * 0x1p63));
      }
    }
  }

  /// A run is handed out in slices, so that it can take turns with another program.
  double operator()() {
    const std::int64_t sweeps = 1 + 1'000'000 / sites_;
    State* const lattice = padded_.data() + size_;
    for (std::int64_t sweep = 0; sweep < sweeps; ++sweep) {
      if (2 * remaining_ <= sites_) {
        std::fill_n(lattice, sites_, initial_);
        remaining_ = sites_;
      }
      std::copy_n(lattice + sites_ - size_, size_, lattice - size_);
      update(lattice, lattice + sites_ - size_);
      std::copy_n(lattice, size_, lattice + sites_);
      update(lattice + sites_ - size_, lattice + sites_);
    }
    return static_cast<double>(sweeps * sites_);
  }

 private:
  void update(State* site, const State* end) {
    const std::int64_t q = q_;
    const std::int64_t size = size_;
    const std::uint64_t* const ends = ends_.data();
    std::uint64_t random = random_;
    for (; site != end; ++site) {
      const std::uint64_t* const row =
          ends + (((site[-size] * q + site[size]) * q + site[1]) * q + site[-1]) * q;
      random *= 16807;
      std::int64_t state = 0;
      while (random >> 1U >= row[state]) ++state;
      if (state == *site) continue;
      remaining_ += (state == initial_ ? 1 : 0) - (*site == initial_ ? 1 : 0);
      *site = static_cast<State>(state);
    }
    random_ = random;
  }

  std::int64_t q_;
  std::int64_t size_;
  std::int64_t sites_;
  State initial_;
  std::vector<std::uint64_t> ends_;
  std::vector<State> padded_;
  std::int64_t remaining_ = 0;
  std::uint64_t random_ = 0x2545F4914F6CDD1D;
};

}  // namespace

Workload baseline_runs(const Parameters& model) { return Baseline(model); }

}  // namespace pottsnuc
