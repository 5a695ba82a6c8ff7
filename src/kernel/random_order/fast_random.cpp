#include "kernel/random_order/fast_random.hpp"

#include <algorithm>

namespace pottsnuc {
namespace {

/// Above this share of updates that matter, the rest of a sweep carries out all. It decides how the
/// random numbers are used, and so is part of stored results.
constexpr double kBusyShare = 1.0 / 16;

std::uint64_t edge_bound(const UpdateTable& table) {
  std::uint64_t bound = Draw::kOne >> 20U;  // keeps the gaps within 64 bits
  for (const UpdateTable::Row& row : table.rows()) {
    if (row.example.count(row.example[Neighbourhood::kSelf]) == 3) {
      bound = std::max(bound, row.ends[0][row.outcomes - 2]);
    }
  }
  return bound;
}

}  // namespace

FastRandomKernel::FastRandomKernel(const Parameters& model)
    : Kernel(model),
      routines_(best_random_routines()),
      size_(model.size),
      sites_(site_count(model)),
      initial_(initial_state(model)),
      marked_table_(model, UpdateTable::Marks::where_rare),
      plain_table_(model, UpdateTable::Marks::never),
      edge_bound_(edge_bound(marked_table_.exact)),
      marks_(marked_table_.exact.mark_rate(), sites_, routines_.draw_gaps),
      lattice_(model),
      counts_(model.q),
      restless_(sites_) {}

void FastRandomKernel::start(StreamKey key) {
  std::ranges::fill(lattice_.states(), initial_);
  std::ranges::fill(counts_, 0);
  counts_[initial_] = sites_;
  begin(key, 0);
}

void FastRandomKernel::load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) {
  lattice_.assign(lattice);
  routines_.count_states(lattice_.states(), counts_);
  begin(key, sweep);
}

void FastRandomKernel::begin(StreamKey key, std::int64_t sweep) {
  key_ = key;
  now_ = {.sweep = sweep};
  seeds_ = SplitMix(kernel_seeds(key, KernelStream::random_skip).low);
  marks_.seek(key, now_);
  restless_known_ = false;
}

void FastRandomKernel::advance(std::int64_t last, Window window) {
  const bool has_marks = marked_table_.exact.mark_rate() > 0;
  do {
    if (now_.time > Moment::kLatest) begin(key_, now_.sweep);
    if (has_marks && !restless_known_) routines_.find_restless(lattice_, size_, restless_);
    restless_known_ = has_marks;
    if (has_marks && activity() == 0 && window.contains(remaining())) {
      const std::int64_t idle =
          std::min((marks_.front() - now_.time) / sites_, last - now_.sweep - 1);
      now_ = {now_.sweep + idle, now_.time + idle * sites_};
    }

    SplitMix words(seeds_[static_cast<std::uint64_t>(now_.sweep)]);
    const std::int64_t left = has_marks ? skip(words) : sites_;
    now_ = {now_.sweep + 1, now_.time + sites_};
    if (left > 0) {
      routines_.update_random_sites(plain_table_, words, left, lattice_.data(), size_,
                                    counts_.data());
      while (marks_.front() < now_.time) marks_.pop();
      restless_known_ = false;
    }
  } while (now_.sweep < last && window.contains(remaining()));
}

double FastRandomKernel::activity() const {
  return static_cast<double>(restless_.rough.size()) +
         static_cast<double>(restless_.edge.size()) * static_cast<double>(edge_bound_) * 0x1p-63;
}

std::int64_t FastRandomKernel::skip(SplitMix& words) {
  const std::int64_t end = now_.time + sites_;
  for (std::int64_t time = now_.time;; ++time) {
    const double active = activity();
    const double share = active / static_cast<double>(sites_);
    if (share > kBusyShare) return end - time;
    time = std::min(marks_.front(), share > 0 ? time + Geometric(share)(words()) : end);
    if (time >= end) return 0;

    const std::uint64_t place = words();
    const std::uint64_t v = words() >> 1U;
    if (time == marks_.front()) {
      marks_.pop();
      update(uniform_below(place, sites_), {true, v});
    } else if (static_cast<double>(words() >> 11U) * 0x1p-53 * active <
               static_cast<double>(restless_.rough.size())) {
      update(restless_.rough.nth(uniform_below(place, restless_.rough.size())), {false, v});
    } else {
      update(restless_.edge.nth(uniform_below(place, restless_.edge.size())),
             {false, static_cast<std::uint64_t>(Uint128{v} * edge_bound_ >> 63U)});
    }
  }
}

void FastRandomKernel::update(std::int64_t site, Draw draw) {
  State* const lattice = lattice_.data();
  const Neighbourhood around = Neighbourhood::at(lattice, site, size_);
  const State before = lattice[site];
  const State after = routines_.next_state(marked_table_, around, draw);
  if (after == before) return;
  lattice[site] = after;
  --counts_[before];
  ++counts_[after];
  restless_.set_unlike(site, 4 - around.count(after));
  for (const std::int64_t other : neighbours(site, size_)) {
    restless_.set_unlike(other, restless_.unlike[other] + (lattice[other] == before ? 1 : 0) -
                                    (lattice[other] == after ? 1 : 0));
  }
}

}  // namespace pottsnuc
