#include "methods/large_lattice/method_replica.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "model/ball.hpp"
#include "model/portable_math.hpp"
#include "model/rules.hpp"
#include "sampling/committed_droplet.hpp"
#include "sampling/decay.hpp"
#include "sampling/packed_lattice.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc::large_lattice {
namespace {

/// The planted disc stands for a droplet after its lag, to within about a tenth of that time. A
/// time of this many lags keeps the effect on ⟨t⟩ under 1%.
constexpr double kShortestTime = 15;
/// In a shorter wait, in lags, the scatter of the lags decides which droplet is first.
constexpr double kShortestWait = 2;
/// Growth that takes at most this share of the wait is not measured.
constexpr double kNegligibleGrowth = 0.004;
/// Growth that is likely to take at most this share of the wait is scaled up from a smaller
/// lattice, which is right to a few percent.
constexpr double kShortGrowth = 0.08;

/// The share of the small lattice that its droplet must fill. A larger ball would join its periodic
/// images and form a slab, whose flat faces can grow far more slowly.
double filled_share(const Parameters& model) {
  return lattice_type(model).dimensions == 2 ? 0.5 : 0.3;
}

/// The droplet that the small lattice holds at its threshold.
double planted_sites(const Parameters& model, const Replica& replica) {
  return filled_share(model) * small_sites(model, replica);
}

/// The next side that the geometry allows.
int allowed_side(const Parameters& model, int side) {
  return side + (lattice_type(model).alternates() ? side % 2 : 0);
}

/// The side from which a droplet's edge moves as it does on any larger lattice. It must be far
/// longer than the droplet, and than the distance between the steps of a cold edge.
double side_for_scaling(const Parameters& model, const Replica& replica) {
  // This rule and order can flip a whole row in one sweep, so the speed keeps rising with the size.
  if (model.rule == Rule::metropolis && model.order == Order::sequential) return INFINITY;
  if (!has_equal_sides(model)) return INFINITY;
  return 16 * std::max<double>(replica.small_size, portable_exp(bond_energy(model)));
}

/// The time for the planted disc to reach the threshold, in units of the time per site of a
/// straight edge. Its width w grows at the speed 1 − w*/w, where w* is the critical width.
double growth_length(const RunSettings& settings, const Replica& replica, int size) {
  const double first = width_of(settings.model, planted_sites(settings.model, replica));
  const double critical = 0.55 * first;
  const double last = size * width_of(settings.model, 1 - settings.threshold);
  return last - first + critical * portable_log((last - critical) / (first - critical));
}

class ReplicaSampler final : public Sampler {
 public:
  explicit ReplicaSampler(const RunSettings& settings)
      : settings_(settings),
        small_(small_lattice(settings)),
        inner_(pottsnuc::make_sampler(small_)) {}

  void start(const RunRequest& request) override {
    request_ = request;
    progress_ = Progress();
    inner_->start(inner_request());
  }

  void restore(const RunRequest& request, ByteView state) override {
    request_ = request;
    Bytes run;
    decode(state, progress_, run);
    if (!progress_.has_rate) return inner_->restore(inner_request(), run);
    if (has_ended()) return;
    std::int64_t sweep = 0;
    Bytes lattice;
    decode(run, sweep, lattice);
    full().load(full_key(), sweep, unpack_lattice(lattice, run_model()));
  }

  bool advance(std::int64_t budget) override {
    if (!progress_.has_rate) {
      // Workers count their steps in sweeps of the full lattice.
      const std::int64_t scale =
          request_.is_trial ? 1 : site_count(settings_.model) / site_count(small_.model);
      if (inner_->advance(std::min<std::int64_t>(budget, 1 << 20) * scale)) take_rate();
    } else if (!has_ended()) {
      advance_full_run(budget);
    }
    return has_ended();
  }

  Bytes save() override {
    if (!progress_.has_rate) return encode(progress_, inner_->save());
    return encode(progress_,
                  has_ended() ? Bytes{} : encode(full().sweep(), pack_lattice(full().lattice())));
  }

  [[nodiscard]] std::int64_t sweeps() const override {
    if (!progress_.has_rate) return inner_->sweeps();
    return progress_.sweeps + (has_ended() || !full_ ? 0 : full_->sweep());
  }
  [[nodiscard]] double work() const override {
    return progress_.has_rate ? progress_.found.work : inner_->work();
  }

  Outcome finish() override {
    return {{.sweeps = std::max<std::int64_t>(sweeps(), 1)}, {.result = encode(progress_.found)}};
  }

 private:
  struct Progress {
    Replica found;
    bool has_rate = false;
    int run_size = 0;
    std::int64_t runs_left = 0;
    std::int64_t next_planting = 0;
    std::int64_t sweeps = 0;  ///< of the small lattice and the finished runs

    void serialize(auto& archive) {
      archive(found, has_rate, run_size, runs_left, next_planting, sweeps);
    }
  };

  [[nodiscard]] bool has_ended() const { return progress_.has_rate && progress_.runs_left == 0; }

  [[nodiscard]] RunRequest inner_request() const {
    RunRequest request = request_;
    request.key = derive_key(request_.key, Purpose::large_lattice);
    return request;
  }
  [[nodiscard]] StreamKey full_key() const {
    return derive_key(request_.key, Purpose::large_lattice, 1, progress_.found.runs);
  }

  /// Most replicas never need this lattice.
  Decay& full() {
    if (!full_ || full_->geometry().size() != progress_.run_size) {
      RunSettings settings = settings_;
      settings.model = run_model();
      full_.emplace(settings);
    }
    return *full_;
  }
  [[nodiscard]] Parameters run_model() const {
    const Parameters& model = settings_.model;
    return progress_.run_size == model.size ? model : with_size(model, progress_.run_size);
  }

  void take_rate() {
    Replica& found = progress_.found;
    progress_.has_rate = true;
    progress_.sweeps = inner_->sweeps();
    found.work = inner_->work();
    const Outcome run = inner_->finish();
    const Outlook seen = method_of(small_).outlook(small_, {&run, 1});
    found.small_size = small_.model.size;
    // A trial run stands for a usual replica, but the first real one is shorter than those.
    found.rate_spread = seen.spread * (request_.is_trial ? 1 : std::sqrt(seen.variance_ratio));
    found.fewest_rates = seen.fewest_runs;
    found.lag = seen.growth_time;
    found.work *= request_.is_trial ? seen.replica_length : 1;
    if (std::isnan(seen.mean)) return;
    found.rate = 1 / std::max(seen.mean - found.lag, 1.0) / small_sites(settings_.model, found);

    const Scales scales(settings_, found);
    if (scales.runs == FullRuns::bounded) {
      found.full_runs = FullRuns::bounded;
      found.mean_time = (found.lag + scales.longest_growth) / 2;
    } else if (!request_.is_trial && request_.number % scales.planting_interval == 0) {
      found.full_runs = scales.runs;
      progress_.run_size = scales.run_size;
      // Plain runs get about as much work as the small lattice had.
      constexpr double kMostRuns = 64;
      progress_.runs_left =
          scales.runs == FullRuns::plain
              ? std::llround(std::clamp(found.work / scales.run_work, 1.0, kMostRuns))
              : 1;
      start_full_run();
    }
  }

  void start_full_run() {
    full().start(full_key());
    progress_.next_planting = progress_.found.full_runs != FullRuns::plain
                                  ? std::max<std::int64_t>(std::llround(progress_.found.lag), 1)
                                  : Window{}.high;
  }

  void advance_full_run(std::int64_t budget) {
    Decay& decay = full();
    Replica& found = progress_.found;
    decay.advance(decay.sweep() + std::min(budget, progress_.next_planting - decay.sweep()),
                  {.low = decay.nucleated_count() + 1});
    if (decay.remaining() <= decay.nucleated_count()) {
      auto time = static_cast<double>(decay.sweep());
      if (found.full_runs == FullRuns::scaled) {
        time = found.lag + (time - found.lag) *
                               growth_length(settings_, found, settings_.model.size) /
                               growth_length(settings_, found, progress_.run_size);
      }
      const double step = time - found.mean_time;
      found.mean_time += step / static_cast<double>(++found.runs);
      found.squares += step * (time - found.mean_time);
      progress_.sweeps += decay.sweep();
      if (--progress_.runs_left > 0) start_full_run();
    } else if (decay.sweep() == progress_.next_planting) {
      std::vector<State> lattice(decay.lattice().begin(), decay.lattice().end());
      plant_ball(run_model(), planted_sites(settings_.model, found),
                 settings_.model.field > 0 ? kFieldState : 0, lattice);
      decay.load(full_key(), decay.sweep(), lattice);
      // If the disc should ever shrink away, another is planted, or the run would take the wait.
      progress_.next_planting += 1 + std::llround(Scales(settings_, found).longest_growth);
    }
  }

  RunSettings settings_;
  RunSettings small_;
  std::unique_ptr<Sampler> inner_;
  std::optional<Decay> full_;
  RunRequest request_;
  Progress progress_;
};

}  // namespace

double small_sites(const Parameters& model, const Replica& replica) {
  return replica.small_size == model.size ? static_cast<double>(site_count(model))
                                          : sites_in(model, replica.small_size);
}

Scales::Scales(const RunSettings& settings, const Replica& replica)
    : wait(1 / replica.rate / static_cast<double>(site_count(settings.model))),
      run_size(settings.model.size) {
  const bool is_small = replica.small_size == settings.model.size;
  // On a long lattice, the droplet ends as a band that grows along it.
  const Parameters& model = settings.model;
  const double last_width = std::max(width_of(model, static_cast<double>(settings.decayed_count())),
                                     std::ranges::max(sides_of(model)) * (1 - settings.threshold));
  const double widths = last_width / width_of(model, planted_sites(model, replica));
  // Beyond three quarters of the lattice, the droplet meets its images and has less edge.
  const double slowing = settings.threshold < 0.25 ? 3 : 1.5;
  longest_growth = is_small ? replica.lag : slowing * std::max(replica.lag, 1.0) * (1 + widths);
  likely_growth = is_small ? replica.lag : longest_growth / 4;
  run_work = WorkModel(settings).direct_run(std::llround(std::min(likely_growth, 1e15)), true);
  // Only a run on the full lattice shows how long a threshold near the stable phase takes.
  const bool ends_in_noise = !is_small && has_late_threshold(settings, 2);
  if (wait < std::max(kShortestWait * replica.lag, likely_growth / 5) ||
      wait + likely_growth < kShortestTime * replica.lag ||
      (!is_small && room_for_droplet(settings) != Room::enough)) {
    runs = FullRuns::plain;
    run_work += wait * WorkModel(settings).metastable_sweep();
  } else if (is_small || (longest_growth < kNegligibleGrowth * wait && !ends_in_noise)) {
    runs = FullRuns::bounded;
  } else {
    runs = FullRuns::planted;
    const double side = side_for_scaling(settings.model, replica);
    if (likely_growth < kShortGrowth * wait && side < run_size && settings.threshold <= 0.9 &&
        !ends_in_noise) {
      runs = FullRuns::scaled;
      run_work *= sites_in(model, side / run_size) * side / run_size;
      run_size = allowed_side(model, static_cast<int>(side));
    }
    // The variance is least if the two kinds of run are in proportion to spread / √work.
    const double ratio = replica.rate_spread * wait / spread_of_growth(likely_growth) *
                         std::sqrt(run_work / replica.work);
    planting_interval = static_cast<std::int64_t>(
        std::bit_floor(static_cast<std::uint64_t>(std::fmin(std::fmax(ratio, 1), 1024))));
  }
}

std::vector<const Method*> rate_methods() {
  return {&method_named("ensemble"), &method_named("ffs")};
}

RunSettings small_lattice(const RunSettings& settings) {
  // At the least side the rate is about 1% too high. This margin lowers that to 0.2%. In three
  // dimensions the excess falls faster with the side, and the least side is already as good.
  const double margin = lattice_type(settings.model).dimensions == 2 ? 1.1 : 1;
  RunSettings small = settings;
  small.threshold = 1 - filled_share(settings.model);
  const auto resize = [&](double side) {
    small.model = with_size(small.model, allowed_side(small.model, static_cast<int>(side)));
  };
  const auto droplet = committed_droplet(settings);
  resize(std::min<double>(droplet ? std::ceil(margin * droplet->least_side) : kMaxSize, kMaxSize));
  while (small.model.size < settings.model.size && room_for_droplet(small) != Room::enough) {
    resize(1 + 1.125 * small.model.size);
  }
  if (small.model.size >= settings.model.size) small = settings;
  small.method = can_use("ensemble", {small}) ? "ensemble" : "ffs";
  if (small.method == "ffs") {
    Point point{small};
    find_setting("ffs_droplets")->access.set(point, std::int64_t{0});
    return point.settings;
  }
  return small;
}

std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) {
  return std::make_unique<ReplicaSampler>(settings);
}

}  // namespace pottsnuc::large_lattice
