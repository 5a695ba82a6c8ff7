#include "methods/fastest/probe.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "kernel/multispin/lanes.hpp"
#include "methods/auto/probe_sampler.hpp"
#include "methods/ensemble/bins.hpp"
#include "methods/ensemble/ensemble_estimate.hpp"
#include "methods/ensemble/ensemble_sampler.hpp"
#include "methods/fastest/fastest_choice.hpp"
#include "sampling/checkpoint.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc::fastest {
namespace {

/// The probe of method auto gives a third of its work to forward flux. So at this ratio to the
/// ensemble's work, one estimate of each kind advances equally.
constexpr double kAutoShare = 3;
/// Once that probe has ended, the ensemble may reach this multiple of its work, since a smaller
/// variance can still make the ensemble the cheapest. The whole probe then still costs less than
/// the minimum number of runs that follow it.
constexpr double kEnsembleAllowance = 2;
/// Where there is no ensemble to try, forward flux may take the work of this many direct runs. One
/// that takes more is no cheaper than they are at any precision.
constexpr double kPatience = 40;
/// An ensemble that is noisier than this has a heavy tail, and is not chosen.
constexpr double kLargestSpread = 0.6;

/// The least relative standard deviation to expect of an ensemble. On a cold lattice, rare sweeps
/// that add several sites give a heavy tail, which one ensemble usually misses. This is a fit to
/// the scatter at q = 2 to 15. The other rules grow droplets q - 1 times more slowly, and so have
/// hardly any such sweeps at q > 2.
double spread_from_rare_sweeps(const Parameters& model) {
  if (model.q > 2 && model.rule != Rule::heat_bath) return 0;
  const double ratio = 0.04 / ensemble::growth_odds(model);
  return ratio * ratio * ratio;
}

/// Advances a sampler by a number of sweeps that depends on its own progress alone, so that the
/// probe's result does not depend on where it pauses. A turn takes at most about 20 ms.
bool take_turn(Sampler& sampler) {
  const double part = std::min(1.0 / 8, 2e7 / std::max(sampler.work(), 1.0));
  return sampler.advance(1 +
                         static_cast<std::int64_t>(part * static_cast<double>(sampler.sweeps())));
}

class Probe final : public Sampler {
 public:
  explicit Probe(const RunSettings& settings)
      : settings_(settings),
        request_{derive_key(run_key(Seed{}, settings.model, 0), Purpose::probe, 3)},
        auto_probe_(make_probe_sampler(settings, ensemble_competes(settings) ? 0 : kPatience)) {
    if (ensemble_competes(settings)) ensemble_ = make_ensemble_sampler(settings);
  }

  void start(const RunRequest& /*request*/) override {
    progress_ = Progress();
    auto_probe_->start(request_);
    if (ensemble_ && settings_.has_seed_droplet()) progress_.auto_result.emplace();
    if (ensemble_) ensemble_->start(request_);
  }

  void restore(const RunRequest& /*request*/, ByteView state) override {
    Bytes auto_state;
    Bytes ensemble;
    decode_checkpoint(state, progress_, auto_state, ensemble);
    if (!progress_.auto_result) auto_probe_->restore(request_, auto_state);
    if (ensemble_) ensemble_->restore(request_, ensemble);
  }

  bool advance(std::int64_t budget) override {
    const std::int64_t last = sweeps() + budget;
    for (Turn turn = next_turn(); turn != Turn::none && sweeps() < last; turn = next_turn()) {
      if (turn == Turn::ensemble) {
        if (take_turn(*ensemble_)) {
          progress_.ensemble = ensemble_->finish().result<EnsembleEstimate>();
        }
      } else {
        if (take_turn(*auto_probe_))
          progress_.auto_result = auto_probe_->finish().result<ProbeResult>();
        progress_.auto_work = auto_probe_->work();
        progress_.auto_sweeps = auto_probe_->sweeps();
      }
    }
    return next_turn() == Turn::none;
  }

  Bytes save() override {
    return encode_checkpoint(progress_, progress_.auto_result ? Bytes{} : auto_probe_->save(),
                             ensemble_ ? ensemble_->save() : Bytes{});
  }

  [[nodiscard]] std::int64_t sweeps() const override {
    return progress_.auto_sweeps + (ensemble_ ? ensemble_->sweeps() : 0);
  }
  [[nodiscard]] double work() const override {
    return progress_.auto_work + (ensemble_ ? ensemble_->work() : 0);
  }

  Outcome finish() override {
    Outcome outcome;
    outcome.summary.sweeps = std::max<std::int64_t>(sweeps(), 1);
    outcome.extras.result = encode(findings());
    return outcome;
  }

 private:
  enum class Turn : std::uint8_t { none, ensemble, auto_probe };

  struct Progress {
    std::optional<ProbeResult> auto_result;
    std::optional<EnsembleEstimate> ensemble;
    double auto_work = 0;
    std::int64_t auto_sweeps = 0;

    void serialize(auto& archive) { archive(auto_result, ensemble, auto_work, auto_sweeps); }
  };

  /// The spread of the ensemble that has ended, or nothing if it gave no usable result.
  [[nodiscard]] std::optional<double> ensemble_spread() const {
    if (!progress_.ensemble || progress_.ensemble->ending == EnsembleEnding::unsteady) return {};
    const double spread = std::max(ensemble::likely_spread(*progress_.ensemble),
                                   spread_from_rare_sweeps(settings_.model));
    return spread <= kLargestSpread || settings_.has_seed_droplet() ? std::optional(spread)
                                                                    : std::nullopt;
  }

  [[nodiscard]] Turn next_turn() const {
    if (ensemble_ && !progress_.ensemble) {
      const double work = ensemble_->work();
      if (!progress_.auto_result) {
        return kAutoShare * work <= progress_.auto_work ? Turn::ensemble : Turn::auto_probe;
      }
      // If the probe of method auto ended with no result at all, only the ensemble can give one.
      const bool alone =
          progress_.auto_result->direct_decays == 0 && progress_.auto_result->ffs_work == 0;
      return alone || work < kEnsembleAllowance * progress_.auto_work ? Turn::ensemble : Turn::none;
    }
    if (progress_.auto_result) return Turn::none;
    const auto spread = ensemble_spread();
    if (!spread) return Turn::auto_probe;
    // A forward-flux estimate has a spread of at least about 0.15, so it can beat a noisier
    // ensemble even if it takes longer.
    const double allowed =
        kAutoShare * ensemble_->work() * std::max(1.0, std::pow(*spread / 0.15, 2));
    return progress_.auto_work < allowed ? Turn::auto_probe : Turn::none;
  }

  [[nodiscard]] Findings findings() const {
    Findings found{.has_auto_result = progress_.auto_result.has_value(),
                   .auto_result = progress_.auto_result.value_or(ProbeResult{})};
    if (const auto spread = ensemble_spread()) {
      const Estimate times = ensemble::pooled({&*progress_.ensemble, 1});
      found.ensemble_work = ensemble_->work();
      found.ensemble_spread = *spread;
      found.mean = times.mean;
      found.dispersion = times.dispersion;
      found.growth_time = std::min(progress_.ensemble->transit_time, times.mean);
    } else if (ensemble_ && !progress_.ensemble && found.auto_result.direct_decays >= 2) {
      extrapolate_ensemble(found);
    }
    return found;
  }

  /// Estimates the rest of an ensemble that has not ended, from the direct runs' few decays.
  void extrapolate_ensemble(Findings& found) const {
    const ProbeResult& direct = found.auto_result;
    found.mean = direct.direct_work / WorkModel(settings_).metastable_sweep() /
                 static_cast<double>(direct.direct_decays);
    // The probe of method auto pulls the variance toward 1 as if by two more runs, which would hide
    // how few runs are needed where many droplets grow at once.
    const auto runs = static_cast<double>(direct.direct_decays);
    const double spread =
        std::sqrt(std::max((runs + 2) * std::pow(direct.direct_spread, 2) - 2, 0.0) / (runs - 1));
    // Growth takes at least about 1.5 L sweeps with the heat bath, and q - 1 times as many
    // otherwise.
    const Parameters& model = settings_.model;
    const double slowdown = model.rule == Rule::heat_bath ? 1 : model.q - 1;
    const double growth = std::max(ensemble_->transit_time(), 1.5 * model.size * slowdown);
    found.growth_time = std::min(found.mean, growth);
    // The wait is exponential, so its mean is the least dispersion.
    found.dispersion = std::max(spread * found.mean, found.mean - found.growth_time);

    // An ensemble lasts about 20 growth times, unless nearly all its weight has decayed by then.
    const auto made = static_cast<double>(std::max<std::int64_t>(ensemble_->sweeps(), 1));
    const double sweeps = std::max(made, std::min(20 * found.growth_time, 3 * found.mean));
    found.ensemble_work = ensemble_->work() * sweeps / made;
    found.ensemble_spread = std::max(found.dispersion / found.mean / std::sqrt(multispin::kLanes),
                                     spread_from_rare_sweeps(model));
  }

  RunSettings settings_;
  RunRequest request_;
  std::unique_ptr<Sampler> auto_probe_;
  std::unique_ptr<EnsembleSampler> ensemble_;  ///< null where the ensemble does not apply
  Progress progress_;
};

}  // namespace

bool ensemble_competes(const RunSettings& settings) {
  return settings.has_metastable_phase() && ensemble::supports(settings) &&
         !ensemble::is_too_cold(settings.model) &&
         (settings.has_seed_droplet() || spread_from_rare_sweeps(settings.model) <= kLargestSpread);
}

std::unique_ptr<Sampler> make_probe(const RunSettings& settings) {
  return std::make_unique<Probe>(settings);
}

}  // namespace pottsnuc::fastest
