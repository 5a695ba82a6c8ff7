#include "kernel/sequential/fast_sequential.hpp"

#include <algorithm>

namespace pottsnuc {

FastSequentialKernel::FastSequentialKernel(const Parameters& model)
    : Kernel(model),
      routines_(best_sequential_routines()),
      run_(model, routines_.draw_gaps),
      rows_(model, run_),
      few_defects_(std::min(12 + run_.sites / 128, run_.sites / 5 + 1)),
      counts_(model.q) {
  if (run_.table.exact.mark_rate() > 0 && run_.sites <= Defects::kMaxSites) {
    defects_.emplace(run_, 2 * few_defects_ + run_.size);
  }
}

void FastSequentialKernel::start(StreamKey key) {
  std::ranges::fill(run_.lattice.states(), run_.initial);
  key_ = key;
  now_.sweep = 0;
  remaining_ = run_.sites;
  std::ranges::fill(rows_.defects, 0);
  begin();
}

void FastSequentialKernel::load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) {
  run_.lattice.assign(lattice);
  key_ = key;
  now_.sweep = sweep;
  remaining_ = run_.sites - routines_.count_rows(run_, rows_);
  begin();
}

void FastSequentialKernel::begin() {
  if (!defects_) {
    now_.time = 0;
  } else {
    if (now_.time > Moment::kLatest) {
      std::ranges::fill(defects_->readers, 0);
      std::ranges::fill(defects_->log, 0);
      now_.time = 0;
    }
    now_.time += 4 * run_.sites;  // beyond all notes and defects so far
  }
  run_.uniforms = Uniforms(key_, run_.sites, now_);
  run_.marks.seek(key_, now_);

  rows_.drawn_end = 0;
  skipping_ = false;
  notes_expire_ = 0;
  skip_if_calm();
}

void FastSequentialKernel::skip_if_calm() {
  if (!defects_ || run_.sites - remaining_ > few_defects_ / 2 || now_.time < notes_expire_) return;
  skipping_ = true;
  defects_->clear();
  shown_.clear();
  if (remaining_ == run_.sites) return;
  routines_.enter_defects(run_, *defects_, now_.time);
  show_defects(now_.time);
}

void FastSequentialKernel::advance(std::int64_t last, Window window) {
  do {
    if (now_.time > Moment::kLatest) {
      if (skipping_) stop_skipping(now_.time);
      begin();
    }
    if (!skipping_) skip_if_calm();
    if (!skipping_) {
      sweep_with_vectors(0);
    } else if (window.high < run_.sites || window.low > run_.sites) {
      skip(1, few_defects_);  // the window can be left with no new defect
    } else {
      skip(last - now_.sweep,
           std::min(few_defects_, run_.sites - std::max<std::int64_t>(window.low, 0)));
    }
  } while (now_.sweep < last && window.contains(remaining_));
}

void FastSequentialKernel::skip(std::int64_t sweeps, std::int64_t most_defects) {
  if (sweeps > 1) {
    sweeps = std::min(sweeps, Moment::kLatest / run_.sites);
    // All sweeps before the one that holds this time have ended with few enough defects.
    const std::int64_t paused =
        routines_.skip_until(run_, *defects_, now_.time + sweeps * run_.sites, most_defects);
    const std::int64_t whole = (paused - 1 - now_.time) / run_.sites;
    now_ = {now_.sweep + whole, now_.time + whole * run_.sites};
  }

  const std::int64_t end = now_.time + run_.sites;
  const std::int64_t reached = routines_.skip_until(run_, *defects_, end, 2 * few_defects_);
  if (reached < end) {  // an avalanche: hand over at the end of this row
    const std::int64_t rows = (reached - now_.time + run_.size - 1) / run_.size;
    stop_skipping(routines_.skip_until(run_, *defects_, now_.time + rows * run_.size,
                                       2 * few_defects_ + run_.size + 2));
    return sweep_with_vectors(rows);
  }
  remaining_ = run_.sites - defects_->count_since(now_.time);
  now_ = {now_.sweep + 1, end};
  if (run_.sites - remaining_ > few_defects_) stop_skipping(end);
}

void FastSequentialKernel::stop_skipping(std::int64_t time) {
  show_defects(time);
  routines_.count_rows(run_, rows_);
  skipping_ = false;
  notes_expire_ = time + 2 * run_.sites;
}

void FastSequentialKernel::sweep_with_vectors(std::int64_t first_row) {
  remaining_ = run_.sites - routines_.sweep_rows(run_, rows_, now_.time, first_row);
  now_ = {now_.sweep + 1, now_.time + run_.sites};
}

void FastSequentialKernel::show_defects(std::int64_t time) {
  State* const lattice = run_.lattice.data();
  for (const std::int64_t site : shown_) lattice[site] = run_.initial;
  shown_.clear();
  defects_->count_since(time - run_.sites);
  for (std::int64_t k = defects_->oldest; k < defects_->end; ++k) {
    const std::int64_t entry = defects_->log[k & defects_->log_mask];
    const std::int64_t offset = (entry >> 8U) - now_.time;
    shown_.push_back(offset < 0 ? offset + run_.sites : offset);
    lattice[shown_.back()] = static_cast<State>(entry);
  }
}

std::span<const State> FastSequentialKernel::lattice() {
  if (skipping_) show_defects(now_.time);
  return run_.lattice.states();
}

std::span<const std::int64_t> FastSequentialKernel::counts() {
  std::ranges::fill(counts_, 0);
  const std::span<const State> states = lattice();
  if (skipping_) {
    for (const std::int64_t site : shown_) ++counts_[states[site]];
  } else if (run_.q == 2) {
    counts_[1 - run_.initial] = run_.sites - remaining_;
  } else {
    routines_.count_states(states, counts_);
  }
  counts_[run_.initial] = remaining_;
  return counts_;
}

}  // namespace pottsnuc
