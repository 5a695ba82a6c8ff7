#include "methods/hysteresis/loop_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "methods/hysteresis/loop_lattices.hpp"
#include "points/stopping.hpp"

namespace pottsnuc::hysteresis {
namespace {

constexpr std::int64_t kFirstWindow = 2;
/// The length of the measurement, in burn-ins.
constexpr std::int64_t kMeasuredBurnIns = 2;
/// A longer period is sampled at this many of its sweeps, at most.
constexpr std::int64_t kMostSamples = 2048;

// Without max_periods, the burn-in gives up once it has had this many periods and this much work.
// It does so ten times sooner if no lattice has yet come near those from the other start.
constexpr std::int64_t kAlwaysAllowedPeriods = 400;
constexpr double kMostWork = 3e11;

/// Whether exchanging the two states, half a period later, leaves the dynamics as they are.
bool is_symmetric(const RunSettings& settings) {
  const Geometry geometry = settings.geometry();
  return settings.model.q == 2 && settings.model.period % 2 == 0 &&
         std::ranges::all_of(geometry.fixed_sites(),
                             [&](std::uint32_t site) { return geometry.is_vacancy(site); });
}

/// The sweeps of the period at which the loop is sampled. With an even period, its two halves have
/// the same ones.
std::vector<std::int64_t> sampled_sweeps(std::int64_t period) {
  const std::int64_t part = period % 2 == 0 ? period / 2 : period;
  const std::int64_t count = std::min(part, kMostSamples / (period / part));
  std::vector<std::int64_t> sweeps;
  for (std::int64_t first = 0; first < period; first += part) {
    for (std::int64_t k = 1; k <= count; ++k) sweeps.push_back(first + k * part / count);
  }
  return sweeps;
}

class LoopSampler final : public Sampler {
 public:
  explicit LoopSampler(const RunSettings& settings)
      : model_(settings.model),
        max_periods_(settings.options.get<HysteresisSettings>().max_periods),
        is_symmetric_(is_symmetric(settings)),
        step_(model_.q / (model_.q - 1.0) / static_cast<double>(settings.geometry().free_count())),
        sampled_(sampled_sweeps(model_.period)),
        lattices_(make_loop_lattices(settings)) {}

  void start(const RunRequest& request) override {
    const int count = lattices_->count();
    lattices_->start(derive_key(request.key, Purpose::hysteresis));
    run_ = {.areas = std::vector<double>(count),
            .sums = std::vector<double>(count),
            .window = Window(count, kFirstWindow)};
  }

  void restore(const RunRequest& request, ByteView state) override {
    Bytes lattices;
    decode(state, run_, lattices);
    const auto count = static_cast<std::size_t>(lattices_->count());
    const bool fits =
        run_.sweeps >= 0 && run_.areas.size() == count && run_.sums.size() == count &&
        run_.window.holds(count) && (run_.before.length() == 0 || run_.before.holds(count)) &&
        (!is_measuring() ||
         (run_.window.length() >= kBatches && run_.window.length() % kBatches == 0 &&
          run_.batches.size() == kBatches && run_.loops.size() == kBatches * sampled_.size()));
    if (!fits) throw DecodeError("the checkpoint does not fit its point");
    lattices_->restore(derive_key(request.key, Purpose::hysteresis), lattices);
  }

  bool advance(std::int64_t budget) override {
    for (; budget > 0 && !run_.ended; --budget) {
      sweep();
      if (run_.sweeps % model_.period == 0) end_period();
    }
    return run_.ended;
  }

  Bytes save() override { return encode(run_, lattices_->save()); }
  [[nodiscard]] std::int64_t sweeps() const override { return run_.sweeps; }
  [[nodiscard]] double work() const override {
    return static_cast<double>(run_.sweeps) * lattices_->sweep_work();
  }

  Outcome finish() override {
    Measurement found{.forgotten = is_measuring(),
                      .lattices = lattices_->count(),
                      .burn_in = is_measuring() ? run_.burn_in : run_.sweeps / model_.period,
                      .mean = {},
                      .loop = {}};
    if (found.forgotten) {
      add_means(found);
      if (is_symmetric_ || run_.has_mixed) found.loop = mean_loop();
    }
    return {{.sweeps = run_.sweeps}, {.result = encode(found)}};
  }

 private:
  struct Progress {
    std::int64_t sweeps = 0;
    // For each lattice, over the present period: its area, and the sum of its magnetizations.
    std::vector<double> areas{};
    std::vector<double> sums{};
    Window window{};  ///< of the burn-in, and at last the whole measurement
    Window before{};
    std::int64_t burn_in = 0;  ///< 0 until it has ended
    bool has_mixed = false;    ///< whether Q itself has forgotten the start
    std::vector<Period> batches{};
    std::vector<double> loops{};  ///< by batch and sample
    bool ended = false;

    void serialize(auto& archive) {
      archive(sweeps, areas, sums, window, before, burn_in, has_mixed, batches, loops, ended);
    }
  };

  [[nodiscard]] bool is_measuring() const { return run_.burn_in > 0; }
  [[nodiscard]] std::int64_t batch_length() const { return run_.window.length() / kBatches; }
  [[nodiscard]] std::int64_t batch() const { return run_.window.periods() / batch_length(); }
  /// What one period of one lattice counts in the mean of its batch.
  [[nodiscard]] double batch_weight() const {
    return 1 / static_cast<double>(batch_length() * lattices_->count());
  }

  void sweep() {
    const std::span<const std::uint32_t> outside = lattices_->sweep();
    const std::int64_t phase = run_.sweeps++ % model_.period + 1;
    const double fall = field_at(model_, phase) - field_at(model_, phase + 1);
    std::int64_t total = 0;
    for (std::size_t index = 0; index < outside.size(); ++index) {
      const double magnetization = 1 - step_ * static_cast<std::int32_t>(outside[index]);
      run_.sums[index] += magnetization;
      run_.areas[index] += magnetization * fall;
      total += outside[index];
    }
    if (!is_measuring()) return;
    const auto sample = std::ranges::lower_bound(sampled_, phase);
    if (*sample != phase) return;
    run_.loops[batch() * sampled_.size() + (sample - sampled_.begin())] +=
        batch_weight() * (lattices_->count() - step_ * static_cast<double>(total));
  }

  void end_period() {
    std::vector<Period> periods;
    for (std::size_t index = 0; index < run_.sums.size(); ++index) {
      const double q = std::exchange(run_.sums[index], 0) / static_cast<double>(model_.period);
      periods.push_back(
          {std::exchange(run_.areas[index], 0), q, std::abs(q), q * q, q * q * q * q});
      if (is_measuring()) run_.batches[batch()].add(periods.back(), batch_weight());
    }
    run_.window.add(periods);
    if (!run_.window.is_full()) return;
    if (is_measuring()) {
      run_.ended = true;
    } else {
      end_window();
    }
  }

  void end_window() {
    const Window& window = run_.window;
    const std::int64_t periods = run_.sweeps / model_.period;
    const auto has_forgotten = [&](Observable value) {
      return run_.before.length() > kFirstWindow && window.has_forgotten(value, run_.before);
    };
    // Q can relax more slowly than the rest. It gets its time unless it does not relax at all.
    run_.has_mixed = has_forgotten(&Period::q);
    const bool is_late = is_at_limit(periods);
    if (has_forgotten(&Period::area) && has_forgotten(&Period::absolute_q) &&
        (is_symmetric_ || run_.has_mixed || window.starts_are_apart() || is_late)) {
      run_.burn_in = periods;
      const std::int64_t batch = (kMeasuredBurnIns * periods + kBatches - 1) / kBatches;
      run_.window = Window(lattices_->count(), kBatches * batch);
      run_.batches.resize(kBatches);
      run_.loops.resize(kBatches * sampled_.size());
      return;
    }
    run_.ended = is_late;
    run_.before = window;
    run_.window = Window(lattices_->count(), (3 * run_.before.length() + 1) / 2);
  }

  [[nodiscard]] bool is_at_limit(std::int64_t periods) const {
    if (max_periods_ > 0) return periods >= max_periods_;
    return periods >= kAlwaysAllowedPeriods &&
           work() >= kMostWork / (run_.window.starts_are_apart() ? 10 : 1);
  }

  /// The scatter between lattices covers slow fluctuations, and that between batches whatever the
  /// lattices share through their random numbers. `like` moves together as much as `value` does.
  [[nodiscard]] double error_of(auto value, Observable like = &Period::absolute_q) const {
    return std::max(run_.window.widening(like) * average_of(run_.window.means(), value).error *
                        student_factor(lattices_->count() - 1),
                    average_of(run_.batches, value).error * student_factor(kBatches - 1));
  }

  void add_means(Measurement& found) const {
    found.periods = run_.window.length();
    Period drift;
    for (int index = 0; index < kBatches; ++index) {
      found.mean.add(run_.batches[index], 1.0 / kBatches);
      drift.add(run_.batches[index], (2 * index < kBatches ? -2.0 : 2.0) / kBatches);
    }
    found.area_error = error_of(&Period::area, &Period::area);
    found.absolute_q_error = error_of(&Period::absolute_q);
    found.q_squared_error = error_of(&Period::q_squared);
    found.cumulant_error =
        error_of([&](const Period& each) { return effect_on_cumulant(found.mean, each); });
    found.area_drift = drift.area;
    found.absolute_q_drift = drift.absolute_q;
    found.q_squared_drift = drift.q_squared;
  }

  [[nodiscard]] std::vector<LoopSample> mean_loop() const {
    // Batches of a few correlation times are not quite independent.
    const double widening = 1.15 * student_factor(kBatches - 1);
    const std::size_t count = sampled_.size();
    std::vector<LoopSample> loop;
    for (std::size_t sample = 0; sample < count; ++sample) {
      Moments batches;
      for (std::size_t first = 0; first < run_.loops.size(); first += count) {
        const double own = run_.loops[first + sample];
        const double opposite = run_.loops[first + (sample + count / 2) % count];
        batches.add(is_symmetric_ ? (own - opposite) / 2 : own);
      }
      loop.push_back({sampled_[sample], batches.result().mean, widening * batches.result().error});
    }
    return loop;
  }

  Parameters model_;
  std::int64_t max_periods_;
  bool is_symmetric_;
  double step_;  ///< what one site changes the magnetization by
  std::vector<std::int64_t> sampled_;
  std::unique_ptr<LoopLattices> lattices_;
  Progress run_;
};

}  // namespace

std::unique_ptr<Sampler> make_loop_sampler(const RunSettings& settings) {
  return std::make_unique<LoopSampler>(settings);
}

}  // namespace pottsnuc::hysteresis
