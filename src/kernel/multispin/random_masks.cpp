#include "kernel/multispin/random_masks.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <utility>

#include "model/generators.hpp"

namespace pottsnuc::multispin {
namespace {

/// A fixed permutation of 0 .. count - 1. std::shuffle would differ between standard libraries.
std::vector<int> shuffled(std::size_t count) {
  std::vector<int> values(count);
  std::iota(values.begin(), values.end(), 0);
  SplitMix random(count);
  for (auto last = static_cast<std::int64_t>(count) - 1; last > 0; --last) {
    std::swap(values[last], values[uniform_below(random(), last + 1)]);
  }
  return values;
}

/// Appends a row of bits from which a plane can be read at any of values.size() byte offsets. Over
/// all offsets, each lane sees `marked` of each value once.
void append_row(std::vector<std::uint8_t>& bytes, const std::vector<int>& values, auto marked) {
  for (std::size_t byte = 0; byte < values.size() + sizeof(Plane); ++byte) {
    unsigned bits = 0;
    for (unsigned bit = 0; bit < 8; ++bit) {
      if (marked(values[(byte + bit * sizeof(Plane)) % values.size()])) bits |= 1U << bit;
    }
    bytes.push_back(static_cast<std::uint8_t>(bits));
  }
}

constexpr std::size_t kRowBytes = kLanes + sizeof(Plane);

/// For each count from 0 to kLanes, the row that marks the strata below it.
const std::uint8_t* stratum_rows() {
  static const std::vector<std::uint8_t> rows = [] {
    // Each bit is set in the first row that has it, and then handed on to the later ones.
    const std::vector<int> strata = shuffled(kLanes);
    std::vector<std::uint8_t> bytes((kLanes + 1) * kRowBytes);
    for (std::size_t byte = 0; byte < kRowBytes; ++byte) {
      for (unsigned bit = 0; bit < 8; ++bit) {
        bytes[(strata[(byte + bit * sizeof(Plane)) % kLanes] + 1) * kRowBytes + byte] |= 1U << bit;
      }
    }
    std::transform(bytes.begin() + kRowBytes, bytes.end(), bytes.begin(), bytes.begin() + kRowBytes,
                   std::bit_or());
    return bytes;
  }();
  return rows.data();
}

/// A probability as a number of whole strata and a part of the next.
struct Threshold {
  int strata;
  std::uint64_t part;  ///< in units of 2^-64 of a stratum

  explicit Threshold(Probability p) {
    const auto scaled = [](double value) {
      return static_cast<Uint128>(std::round(value * 0x1p64));
    };
    const Uint128 whole =
        p.value <= p.complement ? scaled(p.value) : (Uint128{1} << 64U) - scaled(p.complement);
    strata = static_cast<int>(whole >> (64 - kLogLanes));
    part = static_cast<std::uint64_t>(whole << kLogLanes);
  }
};

}  // namespace

ThresholdMasks::ThresholdMasks(std::span<const Probability> probabilities)
    : probabilities_(probabilities.size()),
      bytes_(stratum_rows()),
      cuts_{std::numeric_limits<std::uint64_t>::max()} {
  const std::vector<Threshold> thresholds(probabilities.begin(), probabilities.end());
  for (const Threshold& threshold : thresholds) {
    if (threshold.part != 0) cuts_.push_back(threshold.part - 1);
  }
  std::ranges::sort(cuts_);
  cuts_.erase(std::unique(cuts_.begin(), cuts_.end()), cuts_.end());
  rows_.reserve(cuts_.size() * thresholds.size());
  auto* bucket = first_cut_.begin();
  for (std::size_t interval = 0; interval < cuts_.size(); ++interval) {
    const std::uint64_t cut = cuts_[interval];
    auto* const end = first_cut_.begin() + (cut >> (64 - kLogBuckets)) + 1;
    std::fill(std::exchange(bucket, end), end, static_cast<std::uint16_t>(interval));
    for (const Threshold& threshold : thresholds) {
      rows_.push_back((threshold.strata + (cut < threshold.part ? 1 : 0)) * kRowBytes);
    }
  }
}

UniformCodes::UniformCodes(int count, int planes) : shifts_((kLanes + count - 1) / count * count) {
  const std::vector<int> values = shuffled(shifts_);
  for (int plane = 0; plane < planes; ++plane) {
    append_row(bytes_, values, [=](int value) { return ((1 + value % count) >> plane & 1) != 0; });
  }
}

}  // namespace pottsnuc::multispin
