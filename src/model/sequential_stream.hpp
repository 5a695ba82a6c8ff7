#pragma once

// The draws of a run in sequential order, defined apart from any kernel. A `time` counts updates
// on a clock that the kernel sets as it likes.

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "model/generators.hpp"
#include "model/stream_key.hpp"
#include "model/update_table.hpp"

namespace pottsnuc {

/// A point in a run, and what the kernel's clock reads there.
struct Moment {
  /// Kernels set the clock back when it passes this, well before anything overflows.
  static constexpr std::int64_t kLatest = std::int64_t{1} << 53;

  std::int64_t sweep = 0;
  std::int64_t time = 0;
};

/// The v of every update. Eight updates share a word for their top bytes, which nearly always
/// decide; the other 55 bits come from a second generator.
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

/// The times of the marked updates, in order. The gaps between them are geometric. That law has no
/// memory, so it can start afresh every few sweeps, and any sweep is quick to find.
class MarkTimes {
 public:
  static constexpr std::int64_t kNever = std::numeric_limits<std::int64_t>::max();
  static constexpr std::size_t kBatch = 32;
  using Batch = std::array<std::int64_t, kBatch>;
  using GapSource = void (*)(SplitMix words, Geometric law, Batch& gaps);

  static void draw_gaps(SplitMix words, Geometric law, Batch& gaps) {
    for (std::size_t k = 0; k < kBatch; ++k) gaps[k] = law(words[k]);
  }

  /// `gap_source` lets a kernel supply a vector form of draw_gaps.
  MarkTimes(double rate, std::int64_t sites, GapSource gap_source = draw_gaps);

  void seek(StreamKey key, Moment now);
  [[nodiscard]] std::int64_t front() const { return times_[next_]; }
  void pop() {
    if (++next_ == count_) refill();
  }
  /// The marks that have been drawn together, and the place of front() among them.
  [[nodiscard]] std::span<const std::int64_t> batch() const { return {times_.data(), count_}; }
  [[nodiscard]] std::size_t index() const { return next_; }

 private:
  void refill();

  GapSource gap_source_;
  Geometric law_;
  std::int64_t sites_;
  std::int64_t period_ = 0;  ///< sweeps between fresh starts; 0 if there are no marks
  SplitMix seeds_;           ///< one for each period
  SplitMix words_;
  std::int64_t period_end_ = 0;
  std::int64_t last_ = 0;
  Batch times_{kNever};
  std::size_t next_ = 0;
  std::size_t count_ = 0;
};

}  // namespace pottsnuc
