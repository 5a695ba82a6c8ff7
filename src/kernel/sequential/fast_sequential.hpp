#pragma once

#include <optional>
#include <vector>

#include "kernel/kernel.hpp"
#include "kernel/sequential/routines.hpp"

namespace pottsnuc {

/// Sequential order. Skips while few sites have left the initial state, and uses vectors otherwise.
/// Both paths give the reference kernel's trajectory, so the choice can never change a result.
class FastSequentialKernel final : public Kernel {
 public:
  FastSequentialKernel(const Parameters& model, const Layout& layout);

  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) override;
  void load_sparse(StreamKey key, std::int64_t sweep, std::span<const Segment> segments) override;
  void advance(std::int64_t last, Window window) override;

  [[nodiscard]] std::int64_t sweep() const override { return now_.sweep; }
  [[nodiscard]] std::int64_t remaining() const override { return remaining_; }
  std::span<const std::int64_t> counts() override;
  std::span<const State> lattice() override;
  void find_segments(SparseLattice& sparse) override;

 private:
  /// Sets the clock and the streams.
  void begin(StreamKey key, std::int64_t sweep);
  void skip_if_calm();
  void skip(std::int64_t sweeps, std::int64_t most_defects);
  void sweep_with_vectors(std::int64_t first_site);
  void stop_skipping(std::int64_t time);
  /// Brings the lattice and its map up to `time`, which is in the coming sweep.
  void show_defects(std::int64_t time);

  SequentialRoutines routines_;
  SequentialRun run_;
  Blocks blocks_;
  /// Skipping gives way above this many defects, and takes over again at half as many.
  std::int64_t few_defects_;
  std::optional<Defects> defects_;
  bool skipping_ = false;  ///< if so, the lattice and its map may be out of date
  /// Until then, notes from the last spell of skipping would mislead.
  std::int64_t notes_expire_ = 0;

  StreamKey key_;
  Moment now_;
  std::int64_t remaining_ = 0;
  std::vector<std::int64_t> counts_;
};

}  // namespace pottsnuc
