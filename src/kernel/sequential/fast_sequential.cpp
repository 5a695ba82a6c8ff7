#include "kernel/sequential/fast_sequential.hpp"

#include <algorithm>

namespace pottsnuc {

FastSequentialKernel::FastSequentialKernel(const Parameters& model, const Layout& layout)
    : Kernel(model, layout),
      routines_(best_sequential_routines(geometry().is_plain())),
      run_(model, geometry(), routines_.draw_gaps),
      blocks_(run_),
      skipping_limit_(std::min(8 + run_.sites / 256, run_.sites / 5 + 1)),
      counts_(model.q) {
  std::ranges::fill(run_.lattice.states(), run_.initial);
  geometry().restore_fixed_sites(run_.lattice.states());
  for (const std::uint32_t site : geometry().fixed_sites()) {
    fixed_defects_ += run_.lattice.data()[site] != run_.initial ? 1 : 0;
  }
  // The tables of exposed sites take up to 136 bytes for each.
  const bool few_exposed = geometry().exposed_count() <= 4 * run_.size + 100'000;
  if (run_.table.exact.mark_rate() > 0 && few_exposed) {
    skip_state_.emplace(run_, geometry(), 2 * skipping_limit_ + 64);
  }
}

void FastSequentialKernel::load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) {
  run_.lattice.assign(lattice);
  geometry().restore_fixed_sites(run_.lattice.states());
  std::fill_n(run_.map.words(), run_.map.blocks(), 0);
  defects_ = routines_.map_sites(run_, 0, run_.sites) - fixed_defects_;
  begin(key, sweep);
}

void FastSequentialKernel::load_sparse(StreamKey key, std::int64_t sweep,
                                       std::span<const Segment> segments) {
  run_.map.clear(run_.lattice.data(), run_.initial);
  defects_ = 0;
  for (const Segment& segment : segments) {
    run_.map.fill(run_.lattice.data(), segment);
    defects_ += segment.length;
  }
  if (run_.masks.has_fixed_sites) return load(key, sweep, run_.lattice.states());
  begin(key, sweep);
}

void FastSequentialKernel::begin(StreamKey key, std::int64_t sweep) {
  key_ = key;
  now_.sweep = sweep;
  if (now_.time > Moment::kLatest) {
    if (skip_state_) skip_state_->forget_times();
    now_.time = 0;
  }
  // This moves the clock past all logged defects and pending updates, so none needs to be erased.
  now_.time += 4 * run_.sites;
  run_.uniforms = Uniforms(key_, run_.sites, now_);
  run_.marks.seek(key_, now_);
  skipping_ = false;
  pending_valid_from_ = 0;
}

void FastSequentialKernel::start_skipping_if_sparse() {
  if (!skip_state_ || defects_ > skipping_limit_ / 2 || now_.time < pending_valid_from_) return;
  skipping_ = true;
  skip_state_->clear();
  if (defects_ > 0 || !skip_state_->exposed.empty())
    routines_.load_defects(run_, *skip_state_, now_.time);
}

std::int64_t FastSequentialKernel::idle_sweeps() const {
  const bool idle = skipping_ && defects_ == 0 && skip_state_->first_queued == MarkTimes::kNever;
  return idle ? run_.marks.front_sweep() - now_.sweep : 0;
}

void FastSequentialKernel::advance(std::int64_t last, Window window) {
  const std::int64_t free_sites = geometry().free_count();
  const std::int64_t most_defects = free_sites - std::max<std::int64_t>(window.low, 0);
  do {
    // The clock cannot reach a very distant mark, so it is set anew at that mark's sweep.
    const bool distant = run_.marks.front() == MarkTimes::kNever && window.contains(remaining());
    const std::int64_t jump = distant ? std::min(idle_sweeps(), last - now_.sweep - 1) : 0;
    if (jump > 0 || now_.time > Moment::kLatest) {
      if (skipping_) write_defects(now_.time);
      begin(key_, now_.sweep + jump);
    }
    if (!skipping_) start_skipping_if_sparse();
    if (!skipping_) {
      sweep_with_vectors(0);
    } else if (window.high < free_sites || window.low > free_sites) {
      skip(1, skipping_limit_);  // the run may have to stop even if no defect appears
    } else {
      skip(last - now_.sweep, std::min(skipping_limit_, most_defects));
    }
  } while (now_.sweep < last && window.contains(remaining()));
}

void FastSequentialKernel::skip(std::int64_t sweeps, std::int64_t most_defects) {
  if (sweeps > 1) {
    sweeps = std::min(sweeps, Moment::kLatest / run_.sites);
    // Every sweep before the one that contains `paused` ended with few enough defects.
    const std::int64_t paused =
        routines_.skip_until(run_, *skip_state_, now_.time + sweeps * run_.sites, most_defects);
    const std::int64_t whole = (paused - 1 - now_.time) / run_.sites;
    now_ = {now_.sweep + whole, now_.time + whole * run_.sites};
  }

  const std::int64_t end = now_.time + run_.sites;
  const std::int64_t reached = routines_.skip_until(run_, *skip_state_, end, 2 * skipping_limit_);
  // The defects are multiplying, so the block path takes over at the end of this block.
  if (reached < end) {
    const std::int64_t site = std::min((reached - now_.time + 63) / 64 * 64, run_.sites);
    stop_skipping(
        routines_.skip_until(run_, *skip_state_, now_.time + site, 2 * skipping_limit_ + 66));
    return sweep_with_vectors(site);
  }
  defects_ = skip_state_->count_since(now_.time);
  now_ = {now_.sweep + 1, end};
  if (defects_ > skipping_limit_) stop_skipping(end);
}

void FastSequentialKernel::stop_skipping(std::int64_t time) {
  write_defects(time);
  skipping_ = false;
  pending_valid_from_ = time + 2 * run_.sites;
}

void FastSequentialKernel::sweep_with_vectors(std::int64_t first_site) {
  // Looking for quiet blocks pays only if many are quiet. A mark makes about three blocks active
  // for two sweeps, which at a mark rate of 8e-4 is a third of them. Droplets pack many defects
  // into few blocks, so up to one site in 8 may be a defect. Open edges are never skipped, and
  // short rows leave too little between them.
  const double mark_rate = run_.table.exact.mark_rate();
  const bool skip_quiet_blocks = mark_rate > 0 && mark_rate < 8e-4 && 8 * defects_ < run_.sites &&
                                 (!run_.masks.open || run_.size >= Blocks::kLongRow);
  defects_ += routines_.sweep_blocks(run_, blocks_, now_.time, first_site, skip_quiet_blocks);
  now_ = {now_.sweep + 1, now_.time + run_.sites};
}

void FastSequentialKernel::write_defects(std::int64_t time) {
  run_.map.clear(run_.lattice.data(), run_.initial);
  defects_ = skip_state_->count_since(time - run_.sites);
  if (fixed_defects_ > 0) {
    geometry().restore_fixed_sites(run_.lattice.states());
    routines_.map_sites(run_, 0, run_.sites);
  }
  skip_state_->for_each([&](std::int64_t created, State state) {
    const std::int64_t site = created - now_.time + (created < now_.time ? run_.sites : 0);
    run_.lattice.data()[site] = state;
    run_.map.words()[site / 64] |= std::uint64_t{1} << site % 64;
  });
}

std::span<const State> FastSequentialKernel::lattice() {
  if (skipping_) write_defects(now_.time);
  return run_.lattice.states();
}

void FastSequentialKernel::find_segments(SparseLattice& sparse) {
  if (!skipping_ && fixed_defects_ > 0) return Kernel::find_segments(sparse);
  if (!skipping_) return routines_.map_to_segments(run_, sparse);
  sparse.clear();
  skip_state_->for_each([&](std::int64_t created, State state) {
    append_sites(sparse, created - now_.time + run_.sites, 1, state);
  });
}

std::span<const std::int64_t> FastSequentialKernel::counts() {
  std::ranges::fill(counts_, 0);
  if (run_.q == 2) {
    counts_[1 - run_.initial] = geometry().free_count() - remaining();
  } else if (skipping_) {
    skip_state_->for_each([&](std::int64_t /*created*/, State state) { ++counts_[state]; });
  } else if (defects_ > 0) {
    routines_.count_free_sites(run_.lattice.states(), geometry(), counts_);
  }
  counts_[run_.initial] = remaining();
  return counts_;
}

}  // namespace pottsnuc
