#pragma once

// The random numbers of a run in sequential order, defined independently of any kernel. Each update
// has a Draw (see update_table.hpp): Uniforms gives its v, and MarkTimes says whether it is marked.
// Both can jump to any sweep, so a kernel never pays for the draws of updates that it skips.
//
// A `time` counts updates. Every site has one in each sweep, which is unused unless the site is
// free. Each kernel chooses the origin of its own clock.

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>

#include "model/generators.hpp"
#include "model/rare_events.hpp"
#include "model/stream_key.hpp"
#include "model/update_table.hpp"

namespace pottsnuc {

/// The beginning of a sweep, and the time on the kernel's clock at that point.
struct Moment {
  /// A kernel resets its clock when the time exceeds this, which is well before anything overflows.
  static constexpr std::int64_t kLatest = std::int64_t{1} << 53;

  std::int64_t sweep = 0;
  std::int64_t time = 0;
};

/// The uniform number v of every update. The top byte of v nearly always decides the outcome, so
/// eight updates share one random word for their top bytes. The other 55 bits come from a second
/// generator, on demand.
class Uniforms {
 public:
  Uniforms() = default;
  Uniforms(StreamKey key, std::int64_t sites, Moment now);

  /// The number of an update within its run, modulo 2^64.
  [[nodiscard]] std::uint64_t update(std::int64_t time) const {
    return origin_ + static_cast<std::uint64_t>(time);
  }
  [[nodiscard]] const SplitMix& top_bytes() const { return top_bytes_; }

  [[nodiscard, gnu::always_inline]] std::uint8_t top_byte(std::int64_t time) const {
    return static_cast<std::uint8_t>(top_bytes_[update(time) / 8] >> update(time) % 8 * 8);
  }
  [[nodiscard]] std::uint64_t v(std::int64_t time) const { return v(time, top_byte(time)); }
  [[nodiscard]] std::uint64_t v(std::int64_t time, std::uint64_t known_top_byte) const {
    return known_top_byte << Draw::kFineBits | fine_bits_[update(time)] >> (64 - Draw::kFineBits);
  }

 private:
  SplitMix top_bytes_;
  SplitMix fine_bits_;
  std::uint64_t origin_ = 0;
};

/// The times of the marked updates, in increasing order. The gaps between them are geometric. That
/// distribution is memoryless, so the sequence can restart from a new seed every few sweeps (a
/// period), and any sweep is quick to find. Rare marks come from RareEvents instead.
class MarkTimes {
 public:
  static constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();
  static constexpr std::size_t kBatch = 32;
  using Batch = std::array<std::int64_t, kBatch>;
  using GapSource = void (*)(SplitMix words, Geometric distribution, Batch& gaps);

  static void draw_gaps(SplitMix words, Geometric distribution, Batch& gaps) {
    for (std::size_t k = 0; k < kBatch; ++k) gaps[k] = distribution(words[k]);
  }

  /// `rate` is the probability of a mark, and `sites` is the number of time steps per sweep.
  /// `gap_source` lets a kernel supply a vectorized draw_gaps.
  MarkTimes(double rate, std::int64_t sites, GapSource gap_source = draw_gaps);

  void seek(StreamKey key, Moment now);
  /// A mark that is too far ahead for a kernel's clock has the time kNever until a later seek().
  [[nodiscard]] std::int64_t front() const { return times_[next_]; }
  /// The sweep that has the next mark, or kNever. Requires that there are marks.
  [[nodiscard]] std::int64_t front_sweep() const;
  void pop() {
    if (++next_ == count_) refill();
  }
  /// The marks that were drawn together, and the index of front() among them.
  [[nodiscard]] std::span<const std::int64_t> batch() const { return {times_.data(), count_}; }
  [[nodiscard]] std::size_t index() const { return next_; }

 private:
  void refill();
  void draw_rare_mark(Uint128 first_update);

  GapSource gap_source_;
  Geometric distribution_;
  std::int64_t sites_;
  std::optional<RareEvents> rare_;
  Moment sought_;
  Uint128 rare_update_ = 0;  ///< the number within the run of the update at front()
  std::int64_t period_ = 0;  ///< in sweeps; 0 if marks are rare or not used
  SplitMix seeds_;           ///< one word for each period
  SplitMix words_;
  std::int64_t period_end_ = 0;
  std::int64_t last_ = 0;
  Batch times_{kNever};
  std::size_t next_ = 0;
  std::size_t count_ = 0;
};

}  // namespace pottsnuc
