#include "kernel/fast_sequential.hpp"

#include <algorithm>
#include <cstring>

namespace pottsnuc {

FastSequentialKernel::FastSequentialKernel(const Parameters& model)
    : routines_(best_routines()),
      run_(model, routines_.draw_gaps),
      chunk_(run_),
      few_defects_(16 + run_.sites / 128),
      counts_(model.q) {
  if (run_.table.exact.mark_rate() > 0 && run_.sites <= Defects::kMaxSites) {
    defects_.emplace(run_, 2 * few_defects_);
  }
}

void FastSequentialKernel::start(StreamKey key) {
  std::fill_n(run_.lattice(), run_.sites, run_.initial);
  key_ = key;
  now_.sweep = 0;
  remaining_ = run_.sites;
  begin();
}

void FastSequentialKernel::load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) {
  std::memmove(run_.lattice(), lattice.data(), run_.sites);
  key_ = key;
  now_.sweep = sweep;
  remaining_ = routines_.count_state(run_.lattice(), run_.sites, run_.initial);
  begin();
}

void FastSequentialKernel::begin() {
  if (!defects_) {
    now_.time = 0;
  } else {
    if (now_.time > defects_->horizon() / 2) {
      std::ranges::fill(defects_->notes, 0);
      std::ranges::fill(defects_->log, 0);
      now_.time = 0;
    }
    now_.time += 4 * run_.sites;  // beyond all notes and defects so far
  }
  run_.uniforms = Uniforms(key_, run_.sites, now_);
  run_.marks.seek(key_, now_);

  skipping_ = defects_ && run_.sites - remaining_ <= few_defects_ / 2;
  if (!skipping_) return;
  defects_->clear();
  shown_.clear();
  if (remaining_ == run_.sites) return;
  routines_.enter_defects(run_, *defects_, now_.time);
  show_defects(now_.time);
}

void FastSequentialKernel::advance(std::int64_t last, Window window) {
  do {
    if (!skipping_ && defects_ && run_.sites - remaining_ <= few_defects_ / 2) begin();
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
  if (now_.time + run_.sites > defects_->horizon()) {
    show_defects(now_.time);
    begin();
    if (!skipping_) return sweep_with_vectors(0);
  }
  if (sweeps > 1) {
    sweeps = std::min(sweeps, (defects_->horizon() - now_.time) / run_.sites);
    // All sweeps before the one that holds this time have ended with few enough defects.
    const std::int64_t paused =
        routines_.skip_until(run_, *defects_, now_.time + sweeps * run_.sites, most_defects);
    const std::int64_t whole = (paused - 1 - now_.time) / run_.sites;
    now_ = {now_.sweep + whole, now_.time + whole * run_.sites};
  }

  const std::int64_t end = now_.time + run_.sites;
  const std::int64_t reached = routines_.skip_until(run_, *defects_, end, defects_->capacity);
  if (reached < end) {
    show_defects(reached);
    skipping_ = false;
    return sweep_with_vectors(reached - now_.time);
  }
  remaining_ = run_.sites - defects_->count_since(now_.time);
  now_ = {now_.sweep + 1, end};
  if (run_.sites - remaining_ > few_defects_) {
    show_defects(end);
    skipping_ = false;
  }
}

void FastSequentialKernel::sweep_with_vectors(std::int64_t first) {
  State* const lattice = run_.lattice();
  const std::int64_t last_row = run_.sites - run_.size;
  remaining_ = first == 0 ? 0 : routines_.count_state(lattice, first, run_.initial);
  // Copies beside the lattice stand in for the rows across the seam.
  std::copy_n(lattice + last_row, run_.size, lattice - run_.size);
  for (const std::int64_t end : {last_row, run_.sites}) {
    if (end == run_.sites) std::copy_n(lattice, run_.size, lattice + run_.sites);
    while (first < end) {
      const auto count = static_cast<int>(std::min<std::int64_t>(chunk_.length, end - first));
      remaining_ += routines_.sweep_chunk(run_, chunk_, first, count, now_.time + first);
      first += count;
    }
  }
  now_ = {now_.sweep + 1, now_.time + run_.sites};
}

void FastSequentialKernel::show_defects(std::int64_t time) {
  State* const lattice = run_.lattice();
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
  return {run_.lattice(), static_cast<std::size_t>(run_.sites)};
}

std::span<const std::int64_t> FastSequentialKernel::counts() {
  std::ranges::fill(counts_, 0);
  const std::span<const State> states = lattice();
  if (skipping_) {
    for (const std::int64_t site : shown_) ++counts_[states[site]];
  } else if (run_.q == 2) {
    counts_[1 - run_.initial] = run_.sites - remaining_;
  } else {
    for (const State state : states) ++counts_[state];
  }
  counts_[run_.initial] = remaining_;
  return counts_;
}

}  // namespace pottsnuc
