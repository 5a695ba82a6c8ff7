#include "kernel/general/general_sequential.hpp"

#include <algorithm>

namespace pottsnuc {
namespace {

/// The bounds that hold if a site loses up to `lost` equal neighbours, or gains any number.
GeneralRun::Bounds class_bounds(const UpdateTable& table, int lost) {
  GeneralRun::Bounds bounds;
  for (const UpdateTable::Row& row : table.rows()) {
    const State self = row.example[Neighbourhood::kSelf];
    const int missing = row.example.count(kVacancy);
    const auto bound = static_cast<std::uint8_t>(std::min(ByteTable::stay_byte(row), 255));
    const int most_equal = std::min(row.example.count(self) + lost, 4 - missing);
    for (int equal = 0; equal <= most_equal; ++equal) {
      std::uint8_t& entry =
          bounds
              .change_below[self == kFieldState ? 1 : 0][GeneralRun::kFirstClass[missing] + equal];
      entry = std::max(entry, bound);
    }
  }
  return bounds;
}

}  // namespace

GeneralRun::GeneralRun(const Parameters& model, const Geometry& geometry,
                       MarkTimes::GapSource gap_source)
    : neighbours(model, geometry),
      size(model.size),
      boundary(geometry.boundary()),
      times_per_sweep(sequential_times_per_sweep(geometry)),
      initial(initial_state(model)),
      table(model, UpdateTable::Marks::where_rare, geometry.has_missing_neighbours()),
      blocks((site_count(model) + 63) / 64),
      first_class(64 * blocks.size(), kNotFree),
      marks(table.exact.mark_rate(), times_per_sweep, gap_source),
      lattice(model),
      active(blocks.size() + 64) {
  for (int lost = 0; lost < std::ssize(bounds); ++lost) {
    bounds[lost] = class_bounds(table.exact, lost);
  }
  if (boundary == Boundary::open) lattice.fill_extra_rows(kVacancy);

  const std::vector<State> states = geometry.initial_lattice();
  for (std::int64_t site = 0; site < geometry.site_count(); ++site) {
    const std::uint8_t kind = neighbours.kinds()[site];
    const std::uint64_t bit = std::uint64_t{1} << site % 64;
    if (!geometry.is_free(site)) continue;
    blocks[site / 64].free |= bit;
    if ((kind & NeighbourTable::kLastColumn) != 0) blocks[site / 64].free_in_last_column |= bit;
    const Stencil stencil = neighbours.offsets()[kind].stencil(states.data(), site);
    first_class[site] = kFirstClass[stencil.around.count(kVacancy)];
  }
}

GeneralSequentialKernel::GeneralSequentialKernel(const Parameters& model, const Layout& layout)
    : Kernel(model, layout),
      routines_(best_general_routines()),
      run_(model, geometry(), routines_.draw_gaps),
      counts_(model.q) {}

void GeneralSequentialKernel::load(StreamKey key, std::int64_t sweep,
                                   std::span<const State> lattice) {
  run_.lattice.assign(lattice);
  geometry().restore_fixed_sites(run_.lattice.states());
  start_skipping();
  run_.remaining = counts()[run_.initial];
  begin(key, sweep);
}

void GeneralSequentialKernel::load_sparse(StreamKey key, std::int64_t sweep,
                                          std::span<const Segment> segments) {
  std::ranges::fill(run_.lattice.states(), run_.initial);
  fill_segments(segments, run_.lattice.data());
  load(key, sweep, run_.lattice.states());
}

void GeneralSequentialKernel::begin(StreamKey key, std::int64_t sweep) {
  key_ = key;
  now_ = {.sweep = sweep};
  run_.uniforms = Uniforms(key, run_.times_per_sweep, now_);
  run_.marks.seek(key, now_);
}

void GeneralSequentialKernel::start_skipping() {
  skipping_ = true;
  std::fill_n(run_.active.begin(), run_.blocks.size(), 1);
}

void GeneralSequentialKernel::advance(std::int64_t last, Window window) {
  const bool has_marks = run_.table.exact.mark_rate() > 0;
  do {
    if (now_.time > Moment::kLatest) begin(key_, now_.sweep);
    const SweepSummary summary =
        (skipping_ ? routines_.sweep_active_blocks : routines_.sweep_all_blocks)(run_, now_.time);
    // An updated block activates those above and below it. So if half of the blocks are updated,
    // nearly none can be skipped, and it is faster not to keep track of them.
    if (2 * summary.updated_blocks > std::ssize(run_.blocks)) {
      skipping_ = false;
    } else if (!skipping_) {
      start_skipping();
    }
    std::int64_t sweeps = 1;
    if (!summary.any_active && summary.updated_blocks == 0 && has_marks &&
        window.contains(run_.remaining)) {
      // Nothing can change before the sweep that has the next mark.
      sweeps = std::min((run_.marks.front() - now_.time) / run_.times_per_sweep, last - now_.sweep);
    }
    now_ = {now_.sweep + sweeps, now_.time + sweeps * run_.times_per_sweep};
  } while (now_.sweep < last && window.contains(run_.remaining));
}

std::span<const std::int64_t> GeneralSequentialKernel::counts() {
  routines_.count_free_sites(run_.lattice.states(), geometry(), counts_);
  return counts_;
}

}  // namespace pottsnuc
