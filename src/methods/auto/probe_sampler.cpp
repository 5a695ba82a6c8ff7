#include "methods/auto/probe_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "methods/ffs/problem.hpp"
#include "policy/sweep_work.hpp"

namespace pottsnuc {
namespace {

/// Direct runs get this much work for each unit that the estimate has had. Where the two methods
/// cost the same, that gives about ten decays, which tell the cost to a third.
constexpr double kDirectShare = 2;

/// The decays that the direct runs have seen.
struct Decays {
  std::int64_t count = 0;
  double sweeps = 0;
  double squares = 0;

  /// (D[t] / ⟨t⟩)², drawn toward the 1 of a waiting time as if by two more runs.
  [[nodiscard]] double relative_variance() const {
    const auto runs = static_cast<double>(count);
    const double seen = count < 2 ? 1 : runs * squares / (sweeps * sweeps) - 1;
    return (runs * seen + 2) / (runs + 2);
  }
  /// Whether direct runs to 10%, and at least 50, cost less than 20 estimates, even were the
  /// estimate to end now. Those are the fewest that a precision takes.
  [[nodiscard]] bool win() const {
    return std::max(100 * relative_variance(), 50.0) <=
           20 * static_cast<double>(count) / kDirectShare;
  }
  void serialize(auto& archive) { archive(count, sweeps, squares); }
};

RunSettings racing(RunSettings settings, Method method) {
  settings.method = method;
  settings.max_sweeps = 0;
  settings.ffs.droplets = 0;
  return settings;
}

class ProbeSampler final : public Sampler {
 public:
  explicit ProbeSampler(const RunSettings& settings)
      : key_(run_key(Seed{}, settings.model, 0)), sweep_work_(waiting_sweep_work(settings)) {
    if (!forward_flux_applies(settings)) return;
    direct_ = make_sampler(racing(settings, Method::direct));
    ffs_ = make_sampler(racing(settings, Method::ffs));
  }

  void start(const RunRequest& /*request*/) override {
    race_ = {};
    race_.over = !direct_;
    if (race_.over) return;
    direct_->start(direct_request());
    ffs_->start(ffs_request());
  }

  void restore(const RunRequest& request, ByteView state) override {
    if (!direct_) return start(request);
    Bytes direct;
    Bytes ffs;
    race_ = {};
    decode(state, race_, direct, ffs);
    direct_->restore(direct_request(), direct);
    if (!race_.estimate) ffs_->restore(ffs_request(), ffs);
  }

  /// The direct runs never pass their share of the estimate's final work, and go on to exactly
  /// that share. So where the estimate pauses cannot change the result.
  bool advance(std::int64_t budget) override {
    const std::int64_t last = sweeps() + budget;
    while (!race_.over && sweeps() < last) {
      const auto allowed = static_cast<std::int64_t>(kDirectShare * race_.ffs_work / sweep_work_);
      if (direct_sweeps() < allowed) {
        advance_direct(std::min(allowed - direct_sweeps(), last - sweeps()));
      } else if (race_.estimate) {
        race_.over = true;
      } else {
        // Short turns at first, lest the estimate run far ahead of a race that is soon won.
        advance_ffs(std::min(last - sweeps(), 1 + race_.ffs_sweeps / 8));
      }
    }
    return race_.over;
  }

  Bytes save() override {
    if (!direct_) return {};
    return encode(race_, direct_->save(), race_.estimate ? Bytes{} : ffs_->save());
  }

  [[nodiscard]] std::int64_t sweeps() const override {
    return direct_ ? direct_sweeps() + race_.ffs_sweeps : 0;
  }

  Outcome finish() override {
    Outcome outcome;
    outcome.summary.sweeps = std::max<std::int64_t>(sweeps(), 1);
    ProbeResult& result = outcome.extras.probe.emplace();
    if (!direct_ || race_.ffs_failed) return outcome;
    result.direct_decays = race_.decays.count;
    result.direct_work = static_cast<double>(direct_sweeps()) * sweep_work_;
    result.direct_spread = std::sqrt(race_.decays.relative_variance());
    if (race_.decays.win()) return outcome;
    result.ffs_work = race_.ffs_work;
    result.ffs_rate = race_.estimate->rate;
    result.ffs_spread = spread_of(*race_.estimate);
    // With no trial through there is no growth time, and the rate is too low for one to matter.
    result.growth_time = result.ffs_rate > 0 ? race_.estimate->growth_time : 0;
    return outcome;
  }

 private:
  struct Race {
    Decays decays;
    double ffs_work = 0;
    std::int64_t ffs_sweeps = 0;
    std::optional<FfsEstimate> estimate;
    bool ffs_failed = false;
    bool over = false;

    void serialize(auto& archive) { archive(decays, ffs_work, ffs_sweeps, estimate); }
  };

  [[nodiscard]] RunRequest direct_request() const {
    return {derive_key(key_, Purpose::probe, 0, static_cast<std::uint64_t>(race_.decays.count))};
  }
  [[nodiscard]] RunRequest ffs_request() const { return {derive_key(key_, Purpose::probe, 1)}; }

  [[nodiscard]] std::int64_t direct_sweeps() const {
    return static_cast<std::int64_t>(race_.decays.sweeps) + direct_->sweeps();
  }

  void advance_direct(std::int64_t budget) {
    if (!direct_->advance(budget)) return;
    const auto time = static_cast<double>(direct_->sweeps());
    Decays& decays = race_.decays;
    decays = {decays.count + 1, decays.sweeps + time, decays.squares + time * time};
    race_.over = decays.win();
    direct_->start(direct_request());
  }

  void advance_ffs(std::int64_t budget) {
    try {
      const bool ended = ffs_->advance(budget);
      race_.ffs_work = ffs_->work();
      race_.ffs_sweeps = ffs_->sweeps();
      if (ended) race_.estimate = ffs_->finish().extras.ffs;
    } catch (const ffs::SamplingError&) {
      race_.ffs_failed = race_.over = true;  // it found no metastable state
    }
  }

  StreamKey key_;
  double sweep_work_;
  std::unique_ptr<Sampler> direct_;
  std::unique_ptr<Sampler> ffs_;
  Race race_;
};

}  // namespace

double spread_of(const FfsEstimate& estimate) {
  constexpr double kWidening = 1.5;
  double variance = 0;
  for (const FfsStage& stage : estimate.stages) {
    const auto successes = static_cast<double>(std::max<std::int64_t>(stage.successes, 1));
    variance += (1 - stage.probability) / successes;
  }
  // A droplet that can wrap round the lattice gives rare estimates that are far too high.
  return std::max(kWidening * std::sqrt(variance), estimate.large_droplet ? 1.0 : 0.0);
}

bool forward_flux_applies(const RunSettings& settings) {
  const Parameters& model = settings.model;
  const bool driven = settings.start == Start::ordered ? model.field != 0 : model.q > 4;
  return driven && model.temperature < 1;
}

std::unique_ptr<Sampler> make_probe_sampler(const RunSettings& settings) {
  return std::make_unique<ProbeSampler>(settings);
}

}  // namespace pottsnuc
