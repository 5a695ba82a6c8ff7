// The general kernel: any geometry with up to six neighbours, in any field and either order.
//
// The top byte of an update's uniform number v rules out a change in most updates, given only how
// many of the site's neighbours are unlike it. Only the remaining updates are carried out. In
// sequential order, vectors do that test for a row at a time, and at q = 2 make the flips too
// (rows_inl.hpp). In random order, each site's number of unlike neighbours is kept up to date.
//
// Its trajectories are those of the reference kernel, bit for bit.
#pragma once

#include "kernel/general/run.hpp"
#include "kernel/kernel.hpp"

namespace pottsnuc {

/// Makes one sweep in the model's order, with the best instruction set that this CPU has. All
/// instruction sets give the same results.
using GeneralSweep = void (*)(GeneralRun&);
GeneralSweep best_general_sweep(const Parameters& model, bool all_free);

class GeneralKernel final : public Kernel {
 public:
  static constexpr int kNeighbours = ChangeBounds::kNeighbours;

  GeneralKernel(const Parameters& model, const Layout& layout);

  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) override;
  void advance(std::int64_t last, Window window) override;
  bool change_conditions(const Parameters& changed) override;

  [[nodiscard]] std::int64_t sweep() const override { return sweep_; }
  [[nodiscard]] std::int64_t remaining() const override {
    return run_.counts[initial_state(model())];
  }
  std::span<const std::int64_t> counts() override { return run_.counts; }
  std::span<const State> lattice() override {
    return {run_.lattice, static_cast<std::size_t>(run_.sites)};
  }

 private:
  Parameters conditions_;
  double bond_;
  double field_;  ///< for which the run is prepared
  GeneralSweep make_sweep_;
  GeneralRun run_;
  std::int64_t sweep_ = 0;
};

}  // namespace pottsnuc
