#include "kernel/random_order/fast_random.hpp"

#include <algorithm>
#include <cmath>

namespace pottsnuc {
namespace {

constexpr int kLeastThinning = 4;

/// Sets RandomRun::flat_bound, and decides which classes are flat.
void choose_kinds(RandomRun& run, State initial) {
  const UpdateTable& table = run.marked_table.exact;
  std::array<std::uint64_t, ActiveSites::kClasses> bounds{};
  for (const UpdateTable::Row& row : table.rows()) {
    std::uint64_t& bound = bounds[ActiveSites::class_of(row.example)];
    bound = std::max(bound, row.ends[0][row.outcomes - 2]);
  }
  // Either floor keeps the gaps within 64 bits.
  const bool cold = UpdateTable::is_rare(table.mark_rate());
  const std::uint64_t floor =
      cold ? 64 * static_cast<std::uint64_t>(run.updates) : Draw::kOne >> 20U;
  run.flat_bound = std::max({floor, bounds[1], bounds[1 + ActiveSites::kInField]});
  const std::uint8_t corner = initial == kFieldState ? 2 : 2 + ActiveSites::kInField;
  if (cold && bounds[corner] <= std::max(run.flat_bound, Draw::kOne / 256)) {
    run.flat_bound = std::max(run.flat_bound, bounds[corner]);
    run.active.flat_corner = corner;
  }
  for (std::size_t site_class = 0; site_class < ActiveSites::kClasses; ++site_class) {
    const std::int64_t unequal =
        site_class == run.active.flat_corner
            ? 1
            : static_cast<std::int64_t>(site_class & ActiveSites::kUnequal);
    run.active.weights[site_class] = unequal < 2 ? unequal : std::int64_t{1} << 32;
  }
}

}  // namespace

RandomRun::RandomRun(const Parameters& model, const Geometry& geometry,
                     MarkTimes::GapSource gap_source)
    : neighbours(model, geometry),
      size(model.size),
      sites(site_count(model)),
      updates(geometry.free_count()),
      marked_table(model, UpdateTable::Marks::where_rare, geometry),
      plain_table(model, UpdateTable::Marks::never, geometry),
      gap_distributions(kCachedFlat * kCachedRough),
      marks(marked_table.exact.mark_rate(), updates, gap_source),
      lattice(model),
      counts(model.q),
      active(sites) {
  choose_kinds(*this, initial_state(model));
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
      initial_(initial_state(model)) {
  if (!UpdateTable::is_rare(run_.marked_table.exact.mark_rate())) return;
  thinned_sweeps_.resize(kLeastThinning);
  for (int k = kLeastThinning; k < 64; ++k) thinned_sweeps_.emplace_back(std::ldexp(1, -k));
}

void FastRandomKernel::load_sparse(StreamKey key, std::int64_t sweep,
                                   std::span<const Segment> segments) {
  std::ranges::fill(run_.lattice.states(), initial_);
  fill_segments(segments, run_.lattice.data());
  if (run_.updates < run_.sites) return load(key, sweep, run_.lattice.states());
  std::ranges::fill(run_.counts, 0);
  run_.counts[initial_] = run_.sites;
  for (const Segment& segment : segments) {
    run_.counts[initial_] -= segment.length;
    run_.counts[segment.state] += segment.length;
  }
  begin(key, sweep);
}

void FastRandomKernel::load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) {
  run_.lattice.assign(lattice);
  geometry().restore_fixed_sites(run_.lattice.states());
  routines_.count_free_sites(run_.lattice.states(), geometry(), run_.counts);
  begin(key, sweep);
}

void FastRandomKernel::begin(StreamKey key, std::int64_t sweep) {
  key_ = key;
  const StreamKey seeds = kernel_seeds(key, KernelStream::random_skip);
  seeds_ = SplitMix(seeds.low);
  thinning_seeds_ = SplitMix(seeds.high);
  set_clock(sweep);
  classes_known_ = tree_known_ = many_changes_ = false;
}

void FastRandomKernel::set_clock(std::int64_t sweep) {
  now_ = {.sweep = sweep};
  run_.marks.seek(key_, now_);
}

int FastRandomKernel::thinning() const {
  if (thinned_sweeps_.empty() || run_.active.total[ActiveSites::kRough] > 0) return 0;
  const double activity = run_.activity();
  const int k = activity > 0 ? -1 - std::ilogb(activity) : 0;
  return k < kLeastThinning ? 0 : k;
}

std::int64_t FastRandomKernel::next_thinned_sweep(int k) const {
  const Uint128 sweep = thinned_sweeps_[k].next(thinning_seeds_[k], now_.sweep);
  return static_cast<std::int64_t>(std::min<Uint128>(sweep, MarkTimes::kNever));
}

std::int64_t FastRandomKernel::idle_sweeps() const {
  if (!tree_known_ || run_.marks.front() < now_.time + run_.updates) return 0;
  const int k = thinning();
  if (k == 0 && run_.activity() > 0) return 0;
  return std::min(run_.marks.front_sweep(), k == 0 ? MarkTimes::kNever : next_thinned_sweep(k)) -
         now_.sweep;
}

void FastRandomKernel::advance(std::int64_t last, Window window) {
  const bool has_marks = run_.marked_table.exact.mark_rate() > 0;
  const std::int64_t updates = run_.updates;
  do {
    if (has_marks && !tree_known_) {
      ensure_classes();
      routines_.build_tree(run_.active);
      tree_known_ = true;
    }
    const std::int64_t idle =
        window.contains(remaining()) ? std::min(idle_sweeps(), last - now_.sweep - 1) : 0;
    if (now_.time + Uint128(idle) * updates > Moment::kLatest) {
      set_clock(now_.sweep + idle);
    } else {
      now_ = {now_.sweep + idle, now_.time + idle * updates};
    }

    SplitMix words(seeds_[static_cast<std::uint64_t>(now_.sweep)]);
    const std::int64_t left =
        has_marks
            ? routines_.sweep_rejection_free(
                  run_, words, thinned_sweeps_.empty() ? std::nullopt : first_logarithm(words[0]),
                  now_.time)
            : updates;
    now_ = {now_.sweep + 1, now_.time + updates};
    if (left > 0) update_all(words, left);
  } while (now_.sweep < last && window.contains(remaining()));
}

std::optional<double> FastRandomKernel::first_logarithm(std::uint64_t word) const {
  const int k = thinning();
  if (k == 0) return std::nullopt;
  if (next_thinned_sweep(k) > now_.sweep) return -1;  // which gives a gap of many sweeps
  const double below_one = std::ldexp(unit_interval(word), -k);
  return -log_ratio(below_one / (2 - below_one));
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
