#include "methods/ensemble/ensemble_sampler.hpp"

#include "methods/ensemble/population.hpp"
#include "methods/ensemble/schedule.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc::ensemble {
namespace {

/// A survival this small ends the run. Where a seed droplet has dissolved, the lattice can outlive
/// the others by many orders of magnitude, so a far smaller share of such lattices matters.
double negligible_survival(const RunSettings& settings) {
  return settings.has_seed_droplet() ? 1e-40 : 1e-9;
}

class ResumableEnsemble final : public EnsembleSampler {
 public:
  ResumableEnsemble(const RunSettings& settings, double work_limit)
      : costs_(settings),
        work_limit_(work_limit),
        negligible_survival_(negligible_survival(settings)),
        too_cold_(is_too_cold(settings.model)),
        population_(settings) {}

  void start(const RunRequest& request) override {
    population_.start(request.key);
    progress_ = Progress();
    progress_.key = request.key;
  }

  void restore(const RunRequest& request, ByteView state) override {
    decode(state, progress_, population_);
    if (progress_.key != request.key) throw DecodeError("the checkpoint is that of another run");
  }

  bool advance(std::int64_t sweeps) override {
    Schedule& schedule = progress_.schedule;
    for (; sweeps > 0 && !schedule.has_ended(); --sweeps) {
      // The basin's edge is fixed during the measurement, so walkers that drift out of it lengthen
      // the transit time.
      if (schedule.awaits_steady_state()) population_.update_basin();
      if (schedule.record(population_.sweep(), negligible_survival_))
        population_.adapt(schedule.recent_transit_time());
      if (population_.is_extinct()) schedule.end_as_decayed();
      if (!schedule.has_ended() && schedule.awaits_steady_state() && is_hopeless())
        schedule.give_up();
    }
    return schedule.has_ended();
  }

  Bytes save() override { return encode(progress_, population_); }

  [[nodiscard]] std::int64_t sweeps() const override { return population_.time(); }
  [[nodiscard]] double work() const override {
    return costs_.sweep * static_cast<double>(sweeps()) +
           costs_.resampling * static_cast<double>(population_.resamplings());
  }

  [[nodiscard]] double transit_time() const override {
    return progress_.schedule.recent_transit_time();
  }

  Outcome finish() override {
    Outcome outcome;
    outcome.summary.sweeps = sweeps();
    EnsembleEstimate estimate = progress_.schedule.estimate();
    estimate.too_cold = too_cold_;
    outcome.extras.result = encode(estimate);
    return outcome;
  }

 private:
  struct Progress {
    StreamKey key;
    Schedule schedule;

    void serialize(auto& archive) { archive(key, schedule); }
  };

  /// A run that has seen no decay, and has reached no higher bin in the last three quarters of its
  /// time, gives up long before the limit.
  [[nodiscard]] bool is_hopeless() const {
    const bool stalled = progress_.schedule.recent_transit_time() == 0 &&
                         sweeps() > 4 * population_.time_of_highest_bin();
    return work() > (stalled ? work_limit_ / 40 : work_limit_);
  }

  EnsembleCosts costs_;
  double work_limit_;
  double negligible_survival_;
  bool too_cold_;
  Population population_;
  Progress progress_;
};

}  // namespace

bool supports(const RunSettings& settings) {
  return settings.start == Start::ordered && settings.model.size <= multispin::kLargestSize &&
         settings.kernel == KernelKind::fast && settings.generator == Generator::counter;
}

bool is_too_cold(const Parameters& model) { return growth_odds(model) < 0.012; }

}  // namespace pottsnuc::ensemble

std::unique_ptr<pottsnuc::EnsembleSampler> pottsnuc::make_ensemble_sampler(
    const RunSettings& settings, double work_limit) {
  return std::make_unique<ensemble::ResumableEnsemble>(settings, work_limit);
}
