#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "sampling/settings.hpp"

namespace pottsnuc {

/// A lattice on its way out of a start, and how far it has come. All that sets the two starts apart
/// in a direct run is here: what remains of an ordered start is its sites in the initial state, and
/// of a disordered one its unlike bonds.
class Decay {
 public:
  explicit Decay(const RunSettings& settings);

  /// These three act as those of Kernel do, with a window on this remaining().
  void start(StreamKey key);
  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice);
  void advance(std::int64_t last, Window window);

  [[nodiscard]] bool from_disorder() const { return from_disorder_; }
  [[nodiscard]] std::int64_t sweep() const { return kernel_->sweep(); }
  std::span<const std::int64_t> counts() { return kernel_->counts(); }
  std::span<const State> lattice() { return kernel_->lattice(); }

  [[nodiscard]] std::int64_t remaining() const { return remaining_; }
  /// All sites or all bonds: the number of which remaining() is a part.
  [[nodiscard]] std::int64_t whole() const;
  /// The run has nucleated once remaining() is at most this.
  [[nodiscard]] std::int64_t nucleated_count() const { return nucleated_count_; }
  /// The most that can remain when a stable state holds all but `outside` sites.
  [[nodiscard]] std::int64_t most_remaining(std::int64_t outside) const;

  /// Of the states that the lattice can settle in, that with the most sites. Ties go to the lowest.
  State leading_stable_state();
  /// The state that has taken over. From disorder it need not be one that the field favours.
  State winner();

 private:
  void recount();

  Parameters model_;
  bool from_disorder_;
  std::int64_t nucleated_count_;
  std::unique_ptr<Kernel> kernel_;
  std::int64_t remaining_ = 0;
};

}  // namespace pottsnuc
