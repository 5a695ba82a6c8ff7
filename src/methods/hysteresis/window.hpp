// The statistics of many lattices over some whole periods.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "points/estimate.hpp"

namespace pottsnuc::hysteresis {

/// What one period of one lattice gives, or a mean of such values.
struct Period {
  double area = 0;
  double q = 0;
  double absolute_q = 0;
  double q_squared = 0;
  double q_fourth = 0;

  void add(const Period& other, double weight) {
    area += weight * other.area;
    q += weight * other.q;
    absolute_q += weight * other.absolute_q;
    q_squared += weight * other.q_squared;
    q_fourth += weight * other.q_fourth;
  }
  void serialize(auto& archive) { archive(area, q, absolute_q, q_squared, q_fourth); }
};
using Observable = double Period::*;

/// The average of `value`, a member or a function of Period.
Average average_of(std::span<const Period> periods, auto value) {
  Moments moments;
  for (const Period& period : periods) moments.add(std::invoke(value, period));
  return moments.result();
}

/// Lattices are in the order of LoopLattices.
class Window {
 public:
  Window() = default;
  Window(int lattices, std::int64_t length) : length_(length), means_(lattices), last_(lattices) {}

  /// Adds one period of each lattice.
  void add(std::span<const Period> lattices);

  [[nodiscard]] bool holds(std::size_t lattices) const {
    return means_.size() == lattices && last_.size() == lattices && periods_ >= 0 &&
           periods_ <= length_;
  }
  [[nodiscard]] std::int64_t length() const { return length_; }
  [[nodiscard]] std::int64_t periods() const { return periods_; }
  [[nodiscard]] bool is_full() const { return periods_ == length_; }
  /// For each lattice, once the window is full.
  [[nodiscard]] std::span<const Period> means() const { return means_; }

  /// The factor by which the error of the mean over all lattices exceeds that of independent ones.
  /// Lattices that share random numbers move together, which shows from each period to the next.
  [[nodiscard]] double widening(Observable value) const;

  /// Whether this window shows no memory of the start in the area, Q or |Q|. It must have the same
  /// mean as the window before it, and the same from both starts. It must also be several
  /// correlation times long, which shows as a far smaller scatter between the lattices' means than
  /// between single periods.
  [[nodiscard]] bool has_forgotten(Observable value, const Window& before) const;

  /// Whether every lattice from state 1 has a lower mean Q than every one from state 2.
  [[nodiscard]] bool starts_are_apart() const;

  void serialize(auto& archive) {
    archive(length_, periods_, means_, squares_, last_, own_steps_, common_steps_);
  }

 private:
  std::int64_t length_ = 0;
  std::int64_t periods_ = 0;
  std::vector<Period> means_;
  std::vector<Period> last_;
  // These have only the area, Q and |Q|.
  Period squares_;       ///< averaged over all lattices and periods
  Period own_steps_;     ///< the sum of each lattice's squared changes between periods
  Period common_steps_;  ///< the sum of the squares of all lattices' total change
};

}  // namespace pottsnuc::hysteresis
