// A good plain program: every update is made, with one random number and one look at a table of
// cumulative probabilities for the four neighbours.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <vector>

#include "model/generators.hpp"
#include "model/geometry.hpp"
#include "timing.hpp"

namespace pottsnuc {
namespace {

/// xoshiro256++ (Blackman and Vigna), for random order: the paper's generator would tie each draw
/// to its site.
class Xoshiro {
 public:
  Xoshiro() { std::ranges::generate(state_, SplitMix(1)); }

  std::uint64_t operator()() {
    const auto [a, b, c, d] = state_;
    state_ = {a ^ b ^ d, a ^ b ^ c, a ^ c ^ b << 17U, std::rotl(b ^ d, 45)};
    return std::rotl(a + d, 23) + a;
  }

 private:
  std::array<std::uint64_t, 4> state_{};
};

class Baseline {
 public:
  Baseline(const Parameters& model, std::int64_t max_sweeps)
      : q_(model.q),
        size_(model.size),
        sites_(site_count(model)),
        initial_(initial_state(model)),
        random_order_(model.order == Order::random),
        max_sweeps_(max_sweeps),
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

  Slice operator()() {
    State* const lattice = padded_.data() + size_;
    if (sweep_ == 0) {
      std::fill_n(lattice, sites_, initial_);
      remaining_ = sites_;
    }
    Slice slice;
    while (!slice.ends_run && slice.updates < 2e6) {
      random_order_ ? sweep_at_random(lattice) : sweep_in_order(lattice);
      slice.updates += static_cast<double>(sites_);
      slice.ends_run = ++sweep_ == max_sweeps_ || 2 * remaining_ <= sites_;
    }
    if (slice.ends_run) sweep_ = 0;
    return slice;
  }

 private:
  /// A copy of all that the loop needs, which can stay in registers.
  struct Updater {
    void operator()(State& site, State left, State right, State up, State down,
                    std::uint64_t word) {
      const std::uint64_t* const row = ends + (((up * q + down) * q + right) * q + left) * q;
      std::int64_t state = 0;
      while (word >> 1U >= row[state]) ++state;
      if (state == site) return;
      remaining += (state == initial ? 1 : 0) - (site == initial ? 1 : 0);
      site = static_cast<State>(state);
    }

    const std::uint64_t* ends;
    std::int64_t q;
    State initial;
    std::int64_t remaining;
  };

  [[gnu::noinline]] void sweep_in_order(State* lattice) {
    Updater update{ends_.data(), q_, initial_, remaining_};
    Lcg16807 words = lcg_;
    const std::int64_t size = size_;
    const auto update_sites = [&](State* site, const State* end) {
      for (; site != end; ++site)
        update(*site, site[-1], site[1], site[-size], site[size], words());
    };
    std::copy_n(lattice + sites_ - size, size, lattice - size);
    update_sites(lattice, lattice + sites_ - size);
    std::copy_n(lattice, size, lattice + sites_);
    update_sites(lattice + sites_ - size, lattice + sites_);
    lcg_ = words;
    remaining_ = update.remaining;
  }

  [[gnu::noinline]] void sweep_at_random(State* lattice) {
    Updater update{ends_.data(), q_, initial_, remaining_};
    Xoshiro words = xoshiro_;
    const std::int64_t size = size_;
    const std::int64_t sites = sites_;
    for (std::int64_t step = 0; step < sites; ++step) {
      const std::int64_t i = uniform_below(words(), sites);
      State* const site = lattice + i;
      if (size <= i && i < sites - size) [[likely]] {
        update(*site, site[-1], site[1], site[-size], site[size], words());
      } else {
        const auto [right, left, up, down] = helical_neighbours(i, size);
        update(*site, lattice[left], lattice[right], lattice[up], lattice[down], words());
      }
    }
    xoshiro_ = words;
    remaining_ = update.remaining;
  }

  std::int64_t q_;
  std::int64_t size_;
  std::int64_t sites_;
  State initial_;
  bool random_order_;
  std::int64_t max_sweeps_;
  std::vector<std::uint64_t> ends_;
  std::vector<State> padded_;
  std::int64_t sweep_ = 0;
  std::int64_t remaining_ = 0;
  Lcg16807 lcg_{0x2545F4914F6CDD1D};
  Xoshiro xoshiro_;
};

}  // namespace

Workload baseline_runs(const Runs& runs) { return Baseline(runs.model, runs.max_sweeps); }

}  // namespace pottsnuc
