#include "methods/ffs/ffs_sampler.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "methods/ffs/droplet_search.hpp"
#include "methods/ffs/pilot.hpp"
#include "methods/ffs/production_run.hpp"

namespace pottsnuc::ffs {
namespace {

/// The state of an estimate, apart from its trajectory. Finished phases are emptied.
struct Progress {
  enum class Phase : std::uint8_t { pilot, production, search };

  StreamKey key;
  Pilot pilot;
  Phase phase = Phase::pilot;
  ProductionRun production{};
  DropletSearch search{};
  FfsEstimate estimate{};

  void serialize(auto& archive) { archive(key, pilot, phase, production, search, estimate); }
};

/// The critical size is where half of the trials return to the basin. It has no meaning if the
/// basin was measured on lattices that were decaying, since it then depends on where the basin's
/// boundary lies.
///
/// The thresholds are calibrated on the Ising model at kT = 2 and L = 32, to reject H = 0.09 and
/// accept H = 0.07. At H = 0.09 the lattice decays 0.5 to 0.9 times in a basin run, and the size
/// ranges from 41 to 164. At H = 0.07 it decays 0.2 to 0.4 times, and the size is near 70 unless
/// the basin's boundary is very high.
bool critical_size_is_defined(const FfsEstimate& estimate, const Problem& problem) {
  const auto basin = static_cast<double>(estimate.basin);
  if (estimate.no_barrier && basin > 0.5 * estimate.critical_size) return false;
  const auto basin_run_sweeps =
      static_cast<double>((BasinRun::kWarmUp + BasinRun::kSamples) * problem.fluctuation_time);
  const bool often_decays = estimate.rate * basin_run_sweeps > 0.4;
  const bool often_grows = estimate.rate * estimate.growth_time > 0.2;
  return !(often_decays && often_grows && basin > 0.2 * estimate.critical_size);
}

class FfsSampler final : public Sampler {
 public:
  explicit FfsSampler(const RunSettings& settings) : trajectory_(settings) {}

  void start(const RunRequest& request) override {
    trajectory_.reset();
    progress_ = {request.key, Pilot(derive_key(request.key, Purpose::ffs_pilot))};
  }

  void restore(const RunRequest& request, ByteView state) override {
    Trajectory::Saved trajectory;
    progress_ = {};
    decode(state, progress_, trajectory);
    if (progress_.key != request.key) {
      throw DecodeError("the checkpoint is that of another run");
    }
    trajectory_.restore(trajectory);
  }

  bool advance(std::int64_t sweeps) override {
    trajectory_.set_budget(sweeps);
    try {
      return run_phases();
    } catch (const TrialStalled&) {
      // The search for droplets comes after the result, which stays valid without it.
      progress_.estimate.stalled = progress_.phase != Phase::search;
      return true;
    }
  }

  Bytes save() override { return encode(progress_, trajectory_.save()); }

  [[nodiscard]] std::int64_t sweeps() const override { return trajectory_.total_sweeps(); }
  [[nodiscard]] double work() const override { return problem().work.total(trajectory_.work()); }

  Outcome finish() override {
    FfsEstimate estimate = progress_.estimate;
    estimate.droplets = progress_.search.found();
    if (estimate.stalled || !critical_size_is_defined(estimate, problem())) {
      estimate.critical_size = std::numeric_limits<double>::quiet_NaN();
    }
    Outcome outcome;
    outcome.summary.sweeps = sweeps();
    outcome.extras.result = encode(estimate);
    return outcome;
  }

 private:
  using Phase = Progress::Phase;

  [[nodiscard]] const Problem& problem() const { return trajectory_.problem(); }

  bool run_phases() {
    if (progress_.phase == Phase::pilot) {
      if (!progress_.pilot.run(trajectory_)) return false;
      progress_.production = {progress_.key, std::exchange(progress_.pilot, {}).design(),
                              problem()};
      progress_.phase = Phase::production;
    }
    if (progress_.phase == Phase::production) {
      if (!progress_.production.run(trajectory_)) return false;
      after_production(std::exchange(progress_.production, {}));
    }
    return progress_.search.run(trajectory_);
  }

  void after_production(const ProductionRun& production) {
    const FfsEstimate& estimate = progress_.estimate = production.estimate(problem());
    progress_.phase = Phase::search;
    if (estimate.rate == 0 || estimate.no_barrier) return;
    // Almost no trial returns to the basin from this level, and stopping there saves most of the
    // growth.
    const Level grown = std::max(estimate.stages.back().interface,
                                 2 * static_cast<Level>(estimate.critical_size) + 8);
    progress_.search = {progress_.key, production.basin(), std::min(grown, problem().decayed),
                        production.lattices_near_top()};
  }

  Trajectory trajectory_;
  Progress progress_;
};

}  // namespace
}  // namespace pottsnuc::ffs

std::unique_ptr<pottsnuc::Sampler> pottsnuc::make_ffs_sampler(const RunSettings& settings) {
  return std::make_unique<ffs::FfsSampler>(settings);
}
