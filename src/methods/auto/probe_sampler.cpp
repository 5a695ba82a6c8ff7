#include "methods/auto/probe_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "methods/direct/direct_sampler.hpp"
#include "methods/ffs/ffs_sampler.hpp"
#include "sampling/checkpoint.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc {
namespace {

/// Direct runs get this much work for each unit that the estimate has had. Where the two methods
/// cost the same, that gives about ten decays, which determine the cost to a third.
constexpr double kDirectShare = 2;

// With max_sweeps, the probe gives up an estimate that exceeds that limit and both of these. At
// ordinary temperatures so many sweeps would take minutes, so in practice this stops only estimates
// on a nearly frozen lattice.
constexpr std::int64_t kAlwaysAllowedSweeps = 1'000'000'000;
constexpr double kAlwaysAllowedWork = 2e9;

/// The times of the direct runs that have ended.
struct DirectTimes {
  std::int64_t count = 0;
  double sum = 0;
  double sum_of_squares = 0;

  /// (D[t] / ⟨t⟩)². Few runs give it poorly, so two more are assumed that have the value 1 of an
  /// exponential waiting time.
  [[nodiscard]] double relative_variance() const {
    const auto runs = static_cast<double>(count);
    const double seen = count < 2 ? 1 : runs * sum_of_squares / (sum * sum) - 1;
    return (runs * seen + 2) / (runs + 2);
  }
  /// Whether direct runs would be cheaper at a precision of 10% even if the estimate ended now. A
  /// precision takes at least 50 direct runs, or at least 20 estimates.
  [[nodiscard]] bool surely_cheaper() const {
    return std::max(100 * relative_variance(), 50.0) <=
           20 * static_cast<double>(count) / kDirectShare;
  }
  void serialize(auto& archive) { archive(count, sum, sum_of_squares); }
};

class ProbeSampler final : public Sampler {
 public:
  ProbeSampler(RunSettings settings, double patience)
      : patience_(patience),
        key_(run_key(Seed{}, settings.model, 0)),
        sweep_work_(WorkModel(settings).metastable_sweep()),
        size_(settings.model.size),
        max_sweeps_(settings.max_sweeps),
        has_given_lattice_(!settings.layout.lattice.empty()) {
    if (!settings.has_metastable_phase()) return;
    settings.max_sweeps = 0;  // The direct runs are limited by their share of the work instead.
    settings.options.set(&FfsSettings::droplets, 0);
    direct_ = make_direct_sampler(settings);
    ffs_ = make_ffs_sampler(settings);
  }

  void start(const RunRequest& /*request*/) override {
    progress_ = {.ended = !direct_};
    if (progress_.ended) return;
    direct_->start(direct_request());
    ffs_->start(ffs_request());
  }

  void restore(const RunRequest& request, ByteView state) override {
    if (!direct_) return start(request);
    progress_ = {};
    StreamKey key = key_;
    Bytes direct;
    Bytes ffs;
    if (is_from_version_1_1(state)) {
      Decoder(state, 2).finish(progress_, direct, ffs);
    } else {
      decode_checkpoint(state, key, progress_, direct, ffs);
    }
    if (key != key_) throw DecodeError("the checkpoint is that of another probe");
    direct_->restore(direct_request(), direct);
    if (!progress_.estimate) ffs_->restore(ffs_request(), ffs);
  }

  /// The direct runs never exceed their share of the estimate's final work, and continue to exactly
  /// that share. So the result does not depend on where the estimate pauses.
  bool advance(std::int64_t budget) override {
    const std::int64_t last = sweeps() + budget;
    while (!progress_.ended && sweeps() < last) {
      const double share = kDirectShare * progress_.ffs_work / sweep_work_;
      const auto allowed = static_cast<std::int64_t>(share);
      if (direct_sweeps() < allowed && !progress_.direct.surely_cheaper()) {
        advance_direct(std::min(allowed - direct_sweeps(), last - sweeps()));
      } else if (progress_.estimate) {
        progress_.ended = true;
      } else {
        // The first turns are short, since little work is needed if direct runs decay quickly.
        advance_ffs(std::min(last - sweeps(), 1 + progress_.ffs_sweeps / 8));
      }
    }
    return progress_.ended;
  }

  Bytes save() override {
    if (!direct_) return {};
    return encode_checkpoint(key_, progress_, direct_->save(),
                             progress_.estimate ? Bytes{} : ffs_->save());
  }

  [[nodiscard]] std::int64_t sweeps() const override {
    return direct_ ? direct_sweeps() + progress_.ffs_sweeps : 0;
  }

  [[nodiscard]] double work() const override {
    return direct_ ? static_cast<double>(direct_sweeps()) * sweep_work_ + progress_.ffs_work : 0;
  }

  Outcome finish() override {
    Outcome outcome;
    outcome.summary.sweeps = std::max<std::int64_t>(sweeps(), 1);
    outcome.extras.result = encode(result());
    return outcome;
  }

 private:
  struct Progress {
    DirectTimes direct{};
    double ffs_work = 0;
    std::int64_t ffs_sweeps = 0;
    std::optional<FfsEstimate> estimate{};
    // Both are false in a probe that can still be continued, so they are not saved.
    bool ffs_unusable = false;
    bool ended = false;

    void serialize(auto& archive) { archive(direct, ffs_work, ffs_sweeps, estimate); }
  };

  /// Checkpoints of release 1.1 have no version byte. They begin with the number of decays as a
  /// 64-bit integer below 256, so bytes 1 to 7 are zero. In later checkpoints those bytes are part
  /// of the stream key.
  static bool is_from_version_1_1(ByteView state) {
    return state.size() >= 8 && std::ranges::count(state.subspan(1, 7), 0) == 7;
  }

  [[nodiscard]] RunRequest direct_request() const {
    const auto run = static_cast<std::uint64_t>(progress_.direct.count);
    return {derive_key(key_, Purpose::probe, 0, run)};
  }
  [[nodiscard]] RunRequest ffs_request() const { return {derive_key(key_, Purpose::probe, 1)}; }

  [[nodiscard]] std::int64_t direct_sweeps() const {
    return static_cast<std::int64_t>(progress_.direct.sum) + direct_->sweeps();
  }

  void advance_direct(std::int64_t budget) {
    if (!direct_->advance(budget)) return;
    const auto time = static_cast<double>(direct_->sweeps());
    DirectTimes& times = progress_.direct;
    times = {times.count + 1, times.sum + time, times.sum_of_squares + time * time};
    progress_.ended = ffs_has_lost();
    direct_->start(direct_request());
  }

  void advance_ffs(std::int64_t budget) {
    try {
      const bool ended = ffs_->advance(budget);
      progress_.ffs_work = ffs_->work();
      progress_.ffs_sweeps = ffs_->sweeps();
      if (ended) progress_.estimate = ffs_->finish().result<FfsEstimate>();
      // A given lattice may hold a seed, whose early decays the rate would leave out.
      const bool seeded = ended && has_given_lattice_ && progress_.estimate->no_barrier;
      progress_.ffs_unusable = seeded || exceeds_max_sweeps();
    } catch (const SamplingError&) {
      progress_.ffs_unusable = true;
    }
    progress_.ended = progress_.ffs_unusable || ffs_has_lost();
  }

  [[nodiscard]] bool ffs_has_lost() const {
    const DirectTimes& times = progress_.direct;
    if (!times.surely_cheaper()) return false;
    // At a few percent, forward flux needs a wait of 400 growth times, each of about 1.5 L sweeps.
    const double mean = times.sum / static_cast<double>(times.count);
    return mean < 600.0 * size_ || progress_.ffs_work >= patience_ * mean * sweep_work_;
  }

  [[nodiscard]] bool exceeds_max_sweeps() const {
    return max_sweeps_ > 0 && progress_.ffs_work > kAlwaysAllowedWork &&
           progress_.ffs_sweeps > std::max(max_sweeps_, kAlwaysAllowedSweeps);
  }

  [[nodiscard]] ProbeResult result() const {
    ProbeResult result;
    if (!direct_ || progress_.ffs_unusable) return result;
    result.direct_decays = progress_.direct.count;
    result.direct_work = static_cast<double>(direct_sweeps()) * sweep_work_;
    result.direct_spread = std::sqrt(progress_.direct.relative_variance());
    if (ffs_has_lost()) return result;
    const FfsEstimate& estimate = progress_.estimate.value();
    result.ffs_work = progress_.ffs_work;
    result.ffs_rate = estimate.rate;
    result.ffs_spread = spread_of(estimate);
    // If no trial reached the last interface, there is no growth time, and the rate is too low for
    // one to matter.
    result.growth_time = estimate.rate > 0 ? estimate.growth_time : 0;
    return result;
  }

  double patience_;
  StreamKey key_;
  double sweep_work_;
  int size_;
  std::int64_t max_sweeps_;
  bool has_given_lattice_;
  // Both are null where forward flux does not apply, and the probe then ends at once.
  std::unique_ptr<Sampler> direct_;
  std::unique_ptr<Sampler> ffs_;
  Progress progress_;
};

}  // namespace

double spread_of(const FfsEstimate& estimate) {
  // The binomial noise of the stages is only part of the spread, because the lattices at one
  // interface differ in their chances to grow.
  constexpr double kSpreadOverBinomial = 1.5;
  double variance = 0;
  for (const FfsStage& stage : estimate.stages) {
    const auto successes = static_cast<double>(std::max<std::int64_t>(stage.successes, 1));
    variance += (1 - stage.probability) / successes;
  }
  // A droplet that can wrap round the lattice gives rare estimates that are far too high.
  return std::max(kSpreadOverBinomial * std::sqrt(variance), estimate.large_droplet ? 1.0 : 0.0);
}

std::unique_ptr<Sampler> make_probe_sampler(const RunSettings& settings, double patience) {
  return std::make_unique<ProbeSampler>(settings, patience);
}

}  // namespace pottsnuc
