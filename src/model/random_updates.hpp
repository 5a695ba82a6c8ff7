// The random numbers of the general kernel in random order, defined independently of that kernel.
#pragma once

#include <cstdint>

#include "model/generators.hpp"
#include "model/stream_key.hpp"
#include "model/update_table.hpp"

namespace pottsnuc {

/// One word for each update chooses the site with its high bits, and has the top byte of the
/// uniform number v as its lowest byte. The other bits of v are drawn on demand.
class RandomUpdates {
 public:
  RandomUpdates() = default;
  /// Updates are numbered from the beginning of `sweep`.
  RandomUpdates(StreamKey key, std::int64_t updates_in_sweep, std::int64_t sweep) {
    const StreamKey seeds = kernel_seeds(key, KernelStream::random_general);
    words_ = SplitMix(seeds.low);
    fine_bits_ = SplitMix(seeds.high);
    skip(static_cast<std::uint64_t>(sweep) * updates_in_sweep);
  }

  /// Numbers the updates from this one on.
  void skip(std::uint64_t updates) {
    words_.discard(updates);
    fine_bits_.discard(updates);
  }
  [[nodiscard]] const SplitMix& words() const { return words_; }
  [[nodiscard]] std::uint64_t v(std::int64_t update, std::uint64_t word) const {
    return (word & 0xFFU) << Draw::kFineBits | fine_bits_[update] >> (64 - Draw::kFineBits);
  }

 private:
  SplitMix words_;
  SplitMix fine_bits_;
};

}  // namespace pottsnuc
