// The fast kernel for sequential order, on any lattice (see layout_masks.hpp).
//
// Before the decay, nearly all sites are in the initial state and nearly all updates change
// nothing. We call a site in any other state a defect. The kernel switches between two paths
// according to the number of defects. While they are few, the skipping path (kernel/skipping)
// carries out only the updates that could produce one. Otherwise the block path (kernel/blocks)
// sweeps the lattice with vector instructions.
//
// Both paths use the same draws as the reference kernel and give the same trajectory, so the switch
// cannot change a result. The thresholds for it, here and in the block path, are empirical and
// affect only the speed; check any change with `pottsnuc_benchmark map`.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "kernel/blocks/blocks.hpp"
#include "kernel/kernel.hpp"
#include "kernel/skipping/skip_state.hpp"

namespace pottsnuc {

/// The inner loops, compiled for one instruction set. All instruction sets give the same results.
/// The code is in the *_inl.hpp files.
struct SequentialRoutines {
  MarkTimes::GapSource draw_gaps;
  void (*count_free_sites)(std::span<const State>, const Geometry&, std::span<std::int64_t> counts);
  void (*load_defects)(SequentialRun&, SkipState&, std::int64_t time);
  std::int64_t (*skip_until)(SequentialRun&, SkipState&, std::int64_t stop, std::int64_t most);
  std::int64_t (*map_sites)(SequentialRun&, std::int64_t first, std::int64_t end);
  void (*map_to_segments)(SequentialRun&, SparseLattice&);
  std::int64_t (*sweep_blocks)(SequentialRun&, Blocks&, std::int64_t time, std::int64_t first,
                               bool skip_quiet_blocks);
};

/// The routines for the best instruction set that this CPU has, and for plain lattices or others.
SequentialRoutines best_sequential_routines(bool plain);

class FastSequentialKernel final : public Kernel {
 public:
  FastSequentialKernel(const Parameters& model, const Layout& layout);

  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) override;
  void load_sparse(StreamKey key, std::int64_t sweep, std::span<const Segment> segments) override;
  void advance(std::int64_t last, Window window) override;

  [[nodiscard]] std::int64_t sweep() const override { return now_.sweep; }
  [[nodiscard]] std::int64_t remaining() const override {
    return geometry().free_count() - defects_;
  }
  [[nodiscard]] std::int64_t idle_sweeps() const override;
  std::span<const std::int64_t> counts() override;
  std::span<const State> lattice() override;
  void find_segments(SparseLattice& sparse) override;

 private:
  /// Sets the clock and the random streams to the beginning of a sweep.
  void begin(StreamKey key, std::int64_t sweep);
  void start_skipping_if_sparse();
  /// Makes up to `sweeps` sweeps on the skipping path. It stops after the first sweep in which
  /// there are more than `most_defects` defects at some time.
  void skip(std::int64_t sweeps, std::int64_t most_defects);
  /// Finishes the present sweep on the block path.
  void sweep_with_vectors(std::int64_t first_site);
  void stop_skipping(std::int64_t time);
  /// Writes the skipping path's defects into the lattice and its map, as they are at `time`, which
  /// is within the coming sweep.
  void write_defects(std::int64_t time);

  SequentialRoutines routines_;
  SequentialRun run_;
  Blocks blocks_;
  /// Skipping stops above this many defects, about one site in 256, and starts again at half as
  /// many.
  std::int64_t skipping_limit_;
  std::optional<SkipState> skip_state_;
  /// While this is set, the lattice and its map may be out of date.
  bool skipping_ = false;
  /// Skipping cannot start before this time, because the ring may still hold pending updates from
  /// the last time that it ran.
  std::int64_t pending_valid_from_ = 0;

  StreamKey key_;
  Moment now_;
  std::int64_t defects_ = 0;  ///< among the free sites
  std::int64_t fixed_defects_ = 0;
  std::vector<std::int64_t> counts_;
};

}  // namespace pottsnuc
