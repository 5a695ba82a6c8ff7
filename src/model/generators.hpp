// Random number generators, and the distributions that the kernels sample.
#pragma once

#include <cstdint>

#include "model/portable_math.hpp"

namespace pottsnuc {

__extension__ using Uint128 = unsigned __int128;

/// SplitMix64 (Steele, Lea and Flood, 2014). Each word is a hash of a counter, so any word of the
/// sequence can be computed directly.
class SplitMix {
 public:
  static constexpr std::uint64_t kStep = 0x9E3779B97F4A7C15;
  static constexpr std::uint64_t kFirstFactor = 0xBF58476D1CE4E5B9;
  static constexpr std::uint64_t kSecondFactor = 0x94D049BB133111EB;

  SplitMix() = default;
  explicit SplitMix(std::uint64_t seed) : state_(seed + kStep) {}

  /// The seed of a generator that continues from here.
  [[nodiscard]] std::uint64_t seed() const { return state_ - kStep; }

  /// The counter whose hash is word `index`.
  [[nodiscard]] std::uint64_t counter(std::uint64_t index) const { return state_ + index * kStep; }

  /// The word that comes `index` words after the next.
  [[gnu::always_inline]] std::uint64_t operator[](std::uint64_t index) const {
    std::uint64_t word = counter(index);
    word = (word ^ word >> 30U) * kFirstFactor;
    word = (word ^ word >> 27U) * kSecondFactor;
    return word ^ word >> 31U;
  }

  std::uint64_t operator()() {
    const std::uint64_t word = (*this)[0];
    discard(1);
    return word;
  }

  void discard(std::uint64_t words) { state_ += words * kStep; }

 private:
  std::uint64_t state_ = 0;
};

/// The original paper's generator, which multiplies by 16807 modulo 2^64. Only its high bits are
/// usable.
class Lcg16807 {
 public:
  Lcg16807() = default;
  explicit Lcg16807(std::uint64_t seed) : state_(seed | 1U) {}

  std::uint64_t operator()() { return state_ *= kFactor; }

  void discard(std::uint64_t words) {
    for (std::uint64_t power = kFactor; words != 0; words >>= 1U, power *= power) {
      if ((words & 1U) != 0) state_ *= power;
    }
  }

 private:
  static constexpr std::uint64_t kFactor = 16807;
  std::uint64_t state_ = 1;
};

/// One of 0 .. count - 1, each with a probability within 2^-64 of 1 / count.
inline std::int64_t uniform_below(std::uint64_t word, std::int64_t count) {
  return static_cast<std::int64_t>(Uint128{word} * static_cast<std::uint64_t>(count) >> 64U);
}

/// Uniform in [0, 1).
inline double unit_interval(std::uint64_t word) {
  return static_cast<double>(static_cast<std::int64_t>(word >> 11U)) * 0x1p-53;
}

/// The geometric distribution: the number of failed trials before the first success.
class Geometric {
 public:
  Geometric() = default;
  /// Requires 0 < success < 0.29, which is the range in which log_ratio() is accurate.
  explicit Geometric(double success) : scale_(-1 / log_ratio(success / (2 - success))) {}

  [[nodiscard]] double scale() const { return scale_; }

  std::int64_t operator()(std::uint64_t word) const { return from_log(log_uniform(word)); }

  /// A sample is from_log(log_uniform(word)). The first step does not depend on the success
  /// probability, so it can be computed early.
  [[gnu::always_inline]] static double log_uniform(std::uint64_t word) {
    return portable_log(static_cast<double>(static_cast<std::int64_t>(word >> 1U | 1U)) * 0x1p-63);
  }
  [[nodiscard]] std::int64_t from_log(double logarithm) const {
    return static_cast<std::int64_t>(logarithm * scale_);
  }

 private:
  double scale_ = 0;
};

}  // namespace pottsnuc
