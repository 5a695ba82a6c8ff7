#pragma once

#include <cstdint>
#include <vector>

#include "methods/ffs/flux_run.hpp"
#include "methods/ffs/plan.hpp"
#include "methods/ffs/survey.hpp"
#include "methods/ffs/trials.hpp"

namespace pottsnuc::ffs {

/// A small climb over the barrier, on streams of its own, which leaves nothing but a Plan.
///
/// At each interface it scouts how far trials get, puts the next interface where about 40% of them
/// arrive, and measures the chance and the cost of crossing to it.
class Pilot {
 public:
  Pilot() = default;
  explicit Pilot(StreamKey key) : key_(key), survey_{derive_key(key, Purpose::ffs_pilot)} {}

  /// Tells whether the plan is ready; else the walker's allowance is spent.
  bool run(Walker& walker);
  [[nodiscard]] const Plan& plan() const { return plan_; }

  void serialize(auto& archive) { archive(key_, phase_, survey_, flux_, trials_, starts_, plan_); }

 private:
  enum class Phase : std::uint8_t { survey, flux, scout, cross, done };

  void after_survey(const Problem& problem);
  void after_flux(const Problem& problem);
  void after_scouting(const Problem& problem);
  void after_crossing(const Problem& problem);
  void arrive(const Problem& problem, const Step& step, Pool& pool);
  void start_trials(Phase phase, Level target);
  void conclude(const Problem& problem);

  StreamKey key_;
  Phase phase_ = Phase::survey;
  Survey survey_;
  FluxRun flux_;
  Trials trials_;
  std::vector<Configuration> starts_;
  Plan plan_;
};

}  // namespace pottsnuc::ffs
