// The fast kernel for sequential order on lattices that are not plain: those with periodic or open
// boundaries, vacancies or pinned sites (stream general-seq-1).
//
// It visits the lattice in blocks of 64 consecutive sites. For each block, vector instructions
// count every site's equal neighbours, and compare the top byte of its draw with the largest value
// that could change such a site. The few sites that pass this filter are the candidates, and are
// updated one by one.
//
// A block in which no unmarked update can change anything is inactive. While most blocks are
// inactive, each is skipped until it has a marked update or a neighbour of one of its sites is
// updated.
//
// The kernel uses the same draws as the reference kernel, and gives the same trajectory.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "kernel/kernel.hpp"
#include "kernel/vector/byte_table.hpp"
#include "kernel/vector/padded_lattice.hpp"
#include "kernel/vector/stencil.hpp"
#include "model/sequential_stream.hpp"

namespace pottsnuc {

/// The tables and the state that the sweep works on.
struct GeneralRun {
  /// A site's class is kFirstClass[its missing neighbours] plus the number of its equal neighbours.
  /// There are 15 classes, so one vector shuffle looks up a table of them.
  static constexpr std::array<std::uint8_t, 5> kFirstClass{0, 5, 9, 12, 14};
  /// Stands for kFirstClass at a site that is not free. A vector shuffle turns it into 0.
  static constexpr std::uint8_t kNotFree = 128;

  /// Indexed by whether a site is in the field's state, and then by its class. An unmarked update
  /// can change the site only if min(top byte, 254) is below the entry.
  struct alignas(16) Bounds {
    std::array<std::array<std::uint8_t, 16>, 2> change_below{};
  };

  /// Bit masks of the sites of one block.
  struct Block {
    std::uint64_t free = 0;
    std::uint64_t free_in_last_column = 0;
  };

  GeneralRun(const Parameters& model, const Geometry& geometry, MarkTimes::GapSource gap_source);

  NeighbourTable neighbours;
  /// The bounds if up to 0, 1 or 2 of a site's neighbours change before the site is updated.
  std::array<Bounds, 3> bounds;
  std::int64_t size;
  Boundary boundary;
  std::int64_t times_per_sweep;
  State initial;
  ByteTable table;
  std::vector<Block> blocks;
  std::vector<std::uint8_t> first_class;  ///< for each site

  Uniforms uniforms;
  MarkTimes marks;
  /// Its extra rows hold kVacancy if the boundary is open, and are otherwise copied in each sweep.
  PaddedLattice lattice;
  /// 1 for each active block, followed by padding for vector loads.
  std::vector<std::uint8_t> active;
  std::int64_t remaining = 0;
};

struct SweepSummary {
  std::int64_t updated_blocks = 0;  ///< those that had a candidate
  bool any_active = false;          ///< whether any block may have been active
};

/// The inner loops, compiled for one instruction set. All instruction sets give the same results.
struct GeneralRoutines {
  MarkTimes::GapSource draw_gaps;
  void (*count_free_sites)(std::span<const State>, const Geometry&, std::span<std::int64_t> counts);
  SweepSummary (*sweep_all_blocks)(GeneralRun&, std::int64_t time);
  SweepSummary (*sweep_active_blocks)(GeneralRun&, std::int64_t time);
};

/// The routines for the best instruction set that this CPU has.
GeneralRoutines best_general_routines();

class GeneralSequentialKernel final : public Kernel {
 public:
  GeneralSequentialKernel(const Parameters& model, const Layout& layout);

  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) override;
  void load_sparse(StreamKey key, std::int64_t sweep, std::span<const Segment> segments) override;
  void advance(std::int64_t last, Window window) override;

  [[nodiscard]] std::int64_t sweep() const override { return now_.sweep; }
  [[nodiscard]] std::int64_t remaining() const override { return run_.remaining; }
  std::span<const std::int64_t> counts() override;
  std::span<const State> lattice() override { return run_.lattice.states(); }

 private:
  /// Sets the clock and the random streams to the beginning of a sweep.
  void begin(StreamKey key, std::int64_t sweep);
  void start_skipping();

  GeneralRoutines routines_;
  GeneralRun run_;
  StreamKey key_;
  Moment now_;
  /// Whether inactive blocks are skipped. While they are not, run_.active is out of date.
  bool skipping_ = false;
  std::vector<std::int64_t> counts_;
};

}  // namespace pottsnuc
