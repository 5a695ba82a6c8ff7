#include "kernel/random_order/fast_random.hpp"

#include <algorithm>

namespace pottsnuc {
namespace {

std::uint64_t flat_site_bound(const UpdateTable& table) {
  std::uint64_t bound = Draw::kOne >> 20U;  // keeps the gaps within 64 bits
  for (const UpdateTable::Row& row : table.rows()) {
    if (row.example.count(row.example[Neighbourhood::kSelf]) == 3) {
      bound = std::max(bound, row.ends[0][row.outcomes - 2]);
    }
  }
  return bound;
}

}  // namespace

RandomRun::RandomRun(const Parameters& model, const Geometry& geometry,
                     MarkTimes::GapSource gap_source)
    : neighbours(model, geometry),
      size(model.size),
      sites(site_count(model)),
      updates(geometry.free_count()),
      marked_table(model, UpdateTable::Marks::where_rare, geometry.has_missing_neighbours()),
      plain_table(model, UpdateTable::Marks::never, geometry.has_missing_neighbours()),
      flat_bound(flat_site_bound(marked_table.exact)),
      gap_distributions(kCachedFlat * kCachedRough),
      marks(marked_table.exact.mark_rate(), updates, gap_source),
      lattice(model),
      counts(model.q),
      active(sites) {
  std::int64_t substitute = updates;
  for (const std::uint32_t site : geometry.fixed_sites()) {
    if (site >= updates) break;
    while (!geometry.is_free(substitute)) ++substitute;
    substitutes.resize(site + 1);
    substitutes[site] = static_cast<std::uint32_t>(substitute++);
  }
  stay_above[ActiveSites::kNotFree] = ~std::uint64_t{0};
  for (const UpdateTable::Row& row : plain_table.exact.rows()) {
    std::uint64_t& bound = stay_above[ActiveSites::class_of(row.example)];
    // A random word is v followed by one more bit.
    bound = std::max(bound, 2 * std::min(row.ends[0][row.outcomes - 2], Draw::kOne - 1) + 1);
  }
}

FastRandomKernel::FastRandomKernel(const Parameters& model, const Layout& layout)
    : Kernel(model, layout),
      routines_(best_random_routines(geometry().is_plain())),
      run_(model, geometry(), routines_.draw_gaps),
      initial_(initial_state(model)) {}

void FastRandomKernel::load_sparse(StreamKey key, std::int64_t sweep,
                                   std::span<const Segment> segments) {
  std::ranges::fill(run_.lattice.states(), initial_);
  fill_segments(segments, run_.lattice.data());
  load(key, sweep, run_.lattice.states());
}

void FastRandomKernel::load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) {
  run_.lattice.assign(lattice);
  geometry().restore_fixed_sites(run_.lattice.states());
  routines_.count_free_sites(run_.lattice.states(), geometry(), run_.counts);
  begin(key, sweep);
}

void FastRandomKernel::begin(StreamKey key, std::int64_t sweep) {
  key_ = key;
  now_ = {.sweep = sweep};
  seeds_ = SplitMix(kernel_seeds(key, KernelStream::random_skip).low);
  run_.marks.seek(key, now_);
  classes_known_ = tree_known_ = many_changes_ = false;
}

void FastRandomKernel::advance(std::int64_t last, Window window) {
  const bool has_marks = run_.marked_table.exact.mark_rate() > 0;
  const std::int64_t updates = run_.updates;
  do {
    if (now_.time > Moment::kLatest) begin(key_, now_.sweep);
    if (has_marks && !tree_known_) {
      ensure_classes();
      routines_.build_tree(run_.active);
      tree_known_ = true;
    }
    if (has_marks && run_.marks.front() >= now_.time + updates && run_.activity() == 0 &&
        window.contains(remaining())) {
      const std::int64_t idle =
          std::min((run_.marks.front() - now_.time) / updates, last - now_.sweep - 1);
      now_ = {now_.sweep + idle, now_.time + idle * updates};
    }

    SplitMix words(seeds_[static_cast<std::uint64_t>(now_.sweep)]);
    const std::int64_t left =
        has_marks ? routines_.sweep_rejection_free(run_, words, now_.time) : updates;
    now_ = {now_.sweep + 1, now_.time + updates};
    if (left > 0) update_all(words, left);
  } while (now_.sweep < last && window.contains(remaining()));
}

void FastRandomKernel::update_all(SplitMix words, std::int64_t updates) {
  if (!many_changes_) ensure_classes();
  const std::int64_t changes =
      (many_changes_ ? routines_.update_each : routines_.update_by_class)(run_, words, updates);
  classes_known_ = !many_changes_;
  tree_known_ = false;
  many_changes_ = 4 * changes > updates;
  while (run_.marks.front() < now_.time) run_.marks.pop();
}

void FastRandomKernel::ensure_classes() {
  if (!classes_known_) routines_.find_classes(run_, geometry());
  classes_known_ = true;
}

}  // namespace pottsnuc
