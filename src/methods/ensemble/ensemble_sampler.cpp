#include "methods/ensemble/ensemble_sampler.hpp"

#include "methods/ensemble/population.hpp"
#include "methods/ensemble/schedule.hpp"
#include "points/seed.hpp"

namespace pottsnuc::ensemble {
namespace {

class ResumableEnsemble final : public EnsembleSampler {
 public:
  ResumableEnsemble(const RunSettings& settings, double work_limit)
      : model_(settings.model),
        work_limit_(work_limit),
        awaits_dissolving_(dissolving_may_matter(settings)),
        population_(settings) {}

  void start(const RunRequest& request) override {
    population_.start(request.key);
    const double burn_ins = request.is_trial      ? kTrialBurnIns
                            : request.number == 0 ? kFirstBurnIns
                                                  : kUsualBurnIns;
    progress_ = {request.key, Schedule(model_, awaits_dissolving_, burn_ins)};
  }

  void restore(const RunRequest& request, ByteView state) override {
    decode(state, progress_, population_);
    if (progress_.key != request.key) throw DecodeError("the checkpoint is that of another run");
  }

  bool advance(std::int64_t sweeps) override {
    Schedule& schedule = progress_.schedule;
    for (; sweeps > 0 && !schedule.has_ended(); --sweeps) {
      // The basin is fixed during the measurement, so walkers that drift out of it lengthen
      // the transit time.
      if (schedule.awaits_steady_state()) population_.update_basin();
      if (schedule.record(population_.sweep())) end_block();
      if (population_.is_extinct()) schedule.end_as_decayed();
      if (!schedule.has_ended() && schedule.awaits_steady_state() && is_hopeless())
        schedule.give_up();
    }
    return schedule.has_ended();
  }

  Bytes save() override { return encode(progress_, population_); }

  [[nodiscard]] std::int64_t sweeps() const override { return population_.time(); }
  [[nodiscard]] double work() const override { return population_.work(); }

  [[nodiscard]] double transit_time() const override {
    return progress_.schedule.recent_transit_time();
  }

  Outcome finish() override {
    Outcome outcome;
    outcome.summary.sweeps = sweeps();
    EnsembleEstimate estimate = progress_.schedule.estimate();
    estimate.checked = true;
    if (!population_.tells_fate_of_seed()) estimate.undecided = 1;
    outcome.extras.result = encode(estimate);
    return outcome;
  }

 private:
  struct Progress {
    StreamKey key;
    Schedule schedule;

    void serialize(auto& archive) { archive(key, schedule); }
  };

  void end_block() {
    Schedule& schedule = progress_.schedule;
    const EnsembleEstimate& found = schedule.estimate();
    population_.adapt(schedule.recent_transit_time());
    if (sweeps() == found.burn_in) population_.watch();
    const Lingering& lingering = population_.lingering();
    const std::span<const double> rates = schedule.batch_rates();
    // A state that fills much faster than is allowed shows long before the measurement ends.
    const bool is_unsteady =
        found.ending == EnsembleEnding::steady
            ? !lingering.is_negligible(found.rate, sweeps())
            : !schedule.has_ended() && rates.size() >= 2 &&
                  lingering.filling_rate(sweeps()) > std::ranges::max(rates) / 4;
    if (is_unsteady) schedule.discard_measurement();
  }

  /// A run that has seen no decay, and has reached no higher bin in the last three quarters of its
  /// time, gives up long before the limit. So does one whose measurements keep being discarded.
  /// None gives up before a varying field has had the time to give a steady state.
  [[nodiscard]] bool is_hopeless() const {
    if (sweeps() < 6 * model_.period) return false;
    const bool stalled = progress_.schedule.recent_transit_time() == 0 &&
                         sweeps() > 4 * population_.time_of_highest_bin();
    return work() > work_limit_ / (stalled ? 40 : progress_.schedule.discards() >= 4 ? 4 : 1);
  }

  Parameters model_;
  double work_limit_;
  bool awaits_dissolving_;
  Population population_;
  Progress progress_;
};

}  // namespace

bool supports(const RunSettings& settings) {
  return settings.start == Start::ordered && !multispin::why_unsupported(settings.model) &&
         settings.kernel == KernelKind::fast && settings.generator == Generator::counter;
}

double bytes_needed(const RunSettings& settings) {
  // A checkpoint is copied as it passes from the sampler to a message, the campaign, the journal
  // and the file, while the campaign still holds the one before.
  constexpr double kCheckpoints = 8;
  constexpr double kTables = 3e6;
  const bool splits = splits_within_sweeps(settings);
  const double bytes_per_site = splits ? 1 : multispin::planes_for(settings.model.q) / 8.0;
  return kTables + ((splits ? 2 : 1) + kCheckpoints) * bytes_per_site * kLanes *
                       static_cast<double>(site_count(settings.model));
}

}  // namespace pottsnuc::ensemble

std::unique_ptr<pottsnuc::EnsembleSampler> pottsnuc::make_ensemble_sampler(
    const RunSettings& settings, double work_limit) {
  return std::make_unique<ensemble::ResumableEnsemble>(settings, work_limit);
}
