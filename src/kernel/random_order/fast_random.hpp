#pragma once

#include <vector>

#include "kernel/kernel.hpp"
#include "kernel/random_order/routines.hpp"

namespace pottsnuc {

/// Random order, free of rejections while few updates can change anything. Those are the marked
/// ones, the ones that fall on a rough site, and the ones that fall on an edge site with a small v.
/// The number of updates before the next of them is drawn from its geometric law.
///
/// Each sweep has its own generator, so that it depends on the key, its number and the lattice
/// only.
class FastRandomKernel final : public Kernel {
 public:
  explicit FastRandomKernel(const Parameters& model);

  void start(StreamKey key) override;
  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) override;
  void advance(std::int64_t last, Window window) override;

  [[nodiscard]] std::int64_t sweep() const override { return now_.sweep; }
  [[nodiscard]] std::int64_t remaining() const override { return counts_[initial_]; }
  std::span<const std::int64_t> counts() override { return counts_; }
  std::span<const State> lattice() override { return lattice_.states(); }

 private:
  /// Sets the clock and the streams.
  void begin(StreamKey key, std::int64_t sweep);
  /// The chance that an unmarked update may change a site, times the number of sites.
  [[nodiscard]] double activity() const;
  /// Makes the coming sweep, or stops where the lattice is too busy. Gives the updates that are
  /// left.
  std::int64_t skip(SplitMix& words);
  void update(std::int64_t site, Draw draw);

  RandomRoutines routines_;
  std::int64_t size_;
  std::int64_t sites_;
  State initial_;
  ByteTable marked_table_;
  ByteTable plain_table_;
  /// No unmarked update of an edge site changes it with a v of this or more.
  std::uint64_t edge_bound_;
  MarkTimes marks_;
  PaddedLattice lattice_;
  std::vector<std::int64_t> counts_;
  Restless restless_;
  bool restless_known_ = false;

  StreamKey key_;
  SplitMix seeds_;  ///< one for each sweep
  Moment now_;
};

}  // namespace pottsnuc
