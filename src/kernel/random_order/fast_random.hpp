#pragma once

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
  FastRandomKernel(const Parameters& model, const Layout& layout);

  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) override;
  void load_sparse(StreamKey key, std::int64_t sweep, std::span<const Segment> segments) override;
  void advance(std::int64_t last, Window window) override;

  [[nodiscard]] std::int64_t sweep() const override { return now_.sweep; }
  [[nodiscard]] std::int64_t remaining() const override { return run_.counts[initial_]; }
  std::span<const std::int64_t> counts() override { return run_.counts; }
  std::span<const State> lattice() override { return run_.lattice.states(); }

 private:
  /// Sets the clock and the streams.
  void begin(StreamKey key, std::int64_t sweep);
  /// Ends a sweep by drawing a site for each of its last `updates`.
  void update_all(SplitMix words, std::int64_t updates);
  void need_classes();

  RandomRoutines routines_;
  RandomRun run_;
  State initial_;
  bool classes_known_ = false;
  bool tree_known_ = false;
  /// So many updates changed their site of late that classes cost more than they save.
  bool melted_ = false;

  StreamKey key_;
  SplitMix seeds_;  ///< one for each sweep
  Moment now_;
};

}  // namespace pottsnuc
