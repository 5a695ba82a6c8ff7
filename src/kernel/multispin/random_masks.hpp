// Random numbers for all lanes at once, from one random word and a table.
//
// The word chooses a cyclic shift of a fixed, shuffled list, and each lane takes the entry at its
// own position. So each lane's numbers are exactly uniform and independent over time, although the
// lanes are not independent of each other.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "kernel/multispin/lanes.hpp"

namespace pottsnuc::multispin {

/// The probabilities of an event and of its complement. Both are given because either can be too
/// small to be found by subtraction from 1.
struct Probability {
  double value = 0;
  double complement = 1;
};

/// For each of a list of probabilities, gives the lanes whose uniform number is below it.
///
/// A lane's number is (stratum + fraction) / kLanes. Every lane has a different stratum, and all
/// share the fraction. Probabilities are rounded to a multiple of 2^-64.
class ThresholdMasks {
 public:
  explicit ThresholdMasks(std::span<const Probability> probabilities);

  struct Draw {
    const std::uint8_t* shifted;
    const std::uint32_t* rows;

    /// The bytes of the plane of lanes that are below this probability. They are not aligned.
    [[nodiscard, gnu::always_inline]] const std::uint8_t* below(int probability) const {
      return shifted + rows[probability];
    }
  };

  /// Holds plain pointers, which a loop can keep in registers.
  struct View {
    const std::uint8_t* bytes;
    const std::uint32_t* rows;
    const std::uint64_t* cuts;
    const std::uint16_t* first_cut;
    std::size_t probabilities;

    /// The probabilities of the result are numbered from `first`.
    [[nodiscard, gnu::always_inline]] Draw draw(std::uint64_t word, std::uint32_t first) const {
      std::size_t interval = first_cut[word >> (64 - kLogBuckets)];
      while (__builtin_expect(word > cuts[interval], 0)) ++interval;
      return {bytes + word % kLanes, rows + interval * probabilities + first};
    }
  };

  [[nodiscard]] View view() const {
    return {bytes_, rows_.data(), cuts_.data(), first_cut_.data(), probabilities_};
  }

 private:
  static constexpr int kLogBuckets = 11;

  std::size_t probabilities_;
  /// Rows of bits, each of which marks the strata below some number. All masks share them.
  const std::uint8_t* bytes_;
  /// The stratum that a probability divides is included or not, depending on the fraction. These
  /// are the last words of the intervals within which no such decision changes.
  std::vector<std::uint64_t> cuts_;
  /// Where the search for a word's interval begins, by the word's leading bits.
  std::array<std::uint16_t, 1U << kLogBuckets> first_cut_;
  /// The position in bytes_ of the row for each interval and probability.
  std::vector<std::uint32_t> rows_;
};

/// Gives each lane a uniform number from 1 to `count`, as planes of binary digits.
class UniformCodes {
 public:
  UniformCodes(int count, int planes);

  /// The number of equally likely shifts.
  [[nodiscard]] std::uint32_t shifts() const { return shifts_; }
  /// Plane p of shift s begins at bytes() + p * stride() + s.
  [[nodiscard]] const std::uint8_t* bytes() const { return bytes_.data(); }
  [[nodiscard]] std::size_t stride() const { return shifts_ + sizeof(Plane); }

 private:
  std::uint32_t shifts_;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace pottsnuc::multispin
