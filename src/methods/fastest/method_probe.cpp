#include "methods/fastest/method_probe.hpp"

#include <algorithm>
#include <cmath>

#include "methods/all_settings.hpp"
#include "methods/direct/settings.hpp"
#include "methods/registry.hpp"
#include "points/stopping.hpp"

namespace pottsnuc::fastest {
namespace {

// With max_sweeps, the probe gives up a trial run that exceeds that limit and both of these. At
// ordinary temperatures so many sweeps would take minutes, so this stops only trials on a nearly
// frozen lattice.
constexpr std::int64_t kAlwaysAllowedSweeps = 1'000'000'000;
constexpr double kAlwaysAllowedWork = 2e9;

/// An alternative is kept if its runs may cost at most this multiple of the best method's, or at
/// most the work of ten minutes.
constexpr double kDearestAlternative = 100;
constexpr double kAffordableWork = 6e11;

/// A time with this share of growth leaves no wait worth saving.
constexpr double kOnlyGrowth = 0.8;

/// The trial runs of one method.
class Candidate {
 public:
  Candidate(const Method& method, const RunSettings& settings, std::uint32_t index)
      : method_(&method),
        settings_(with_method({settings}, method.name()).settings),
        key_(derive_key(run_key(Seed{}, settings.model, 0), Purpose::probe, 3, index)) {}

  void start() {
    progress_ = {};
    outlook_ = {};
  }

  [[nodiscard]] const Method& method() const { return *method_; }
  [[nodiscard]] const Outlook& outlook() const { return outlook_; }
  [[nodiscard]] std::int64_t sweeps() const { return progress_.sweeps + progress_.run_sweeps; }
  [[nodiscard]] double work() const { return progress_.work + progress_.run_work; }
  [[nodiscard]] bool has_failed() const { return progress_.failed; }
  [[nodiscard]] bool has_ended() const {
    return has_failed() || std::ssize(progress_.runs) >= method_->trial_runs();
  }

  /// The work that the precision would take. Until the trial runs have ended, it is a low guess:
  /// it assumes that the present run ends at once.
  [[nodiscard]] double cost(double precision) const {
    const auto runs = static_cast<double>(progress_.runs.size());
    const double each = work() / (runs + (has_ended() ? 0 : 1));
    if (runs == 0) return each * static_cast<double>(method_->first_runs());
    // The first runs can overstate the spread by far.
    const double spread = outlook_.spread * runs / static_cast<double>(method_->trial_runs());
    // A method whose bias is beyond the precision is chosen only if the others cost far more.
    const double left = std::max(1 - std::pow(outlook_.bias / precision, 2), 0.01);
    return each * outlook_.replica_length *
           runs_needed(outlook_.fewest_runs, precision * std::sqrt(left), spread);
  }

  /// Advances by a number of sweeps that depends on its own progress alone, so that the probe's
  /// result does not depend on where it pauses. A turn takes at most about 20 ms.
  void take_turn(std::int64_t most_sweeps) {
    const double part = std::min(1.0 / 8, 2e7 / std::max(progress_.run_work, 1.0));
    try {
      if (!sampler_) sampler_ = method_->make_sampler(settings_);
      if (progress_.run_sweeps == 0) sampler_->start(request());
      // The steps so far are a better measure of the work than the sweeps that they made, since a
      // sampler may pass idle sweeps for free.
      const auto step =
          1 + static_cast<std::int64_t>(part * static_cast<double>(progress_.run_steps));
      const bool ended = sampler_->advance(step);
      progress_.run_steps += step;
      progress_.run_work = sampler_->work();
      progress_.run_sweeps = std::max<std::int64_t>(sampler_->sweeps(), 1);
      if (ended) return end_run();
      progress_.failed = most_sweeps > 0 && progress_.run_work > kAlwaysAllowedWork &&
                         progress_.run_sweeps > std::max(most_sweeps, kAlwaysAllowedSweeps);
    } catch (const SamplingError&) {
      progress_.failed = true;
    }
  }

  Bytes save() { return encode(progress_, is_in_run() ? sampler_->save() : Bytes{}); }

  void restore(ByteView saved) {
    Bytes state;
    decode(saved, progress_, state);
    outlook_ = progress_.runs.empty() ? Outlook{} : method_->outlook(settings_, progress_.runs);
    if (!is_in_run()) return;
    if (!sampler_) sampler_ = method_->make_sampler(settings_);
    sampler_->restore(request(), state);
  }

 private:
  struct Progress {
    std::vector<Outcome> runs;
    double work = 0;  ///< of those runs
    std::int64_t sweeps = 0;
    double run_work = 0;  ///< of the present run
    std::int64_t run_sweeps = 0;
    std::int64_t run_steps = 0;  ///< the sweeps that it was asked for
    bool failed = false;

    void serialize(auto& archive) {
      archive(runs, work, sweeps, run_work, run_sweeps, run_steps, failed);
    }
  };

  [[nodiscard]] bool is_in_run() const { return progress_.run_sweeps > 0 && !has_failed(); }

  /// The high number keeps the run from recording anything.
  [[nodiscard]] RunRequest request() const {
    return {derive_key(key_, Purpose::probe, 0, progress_.runs.size()), kMaxRuns, 0, true};
  }

  void end_run() {
    progress_.runs.push_back(sampler_->finish());
    progress_.runs.back().extras.state.clear();
    progress_.work += std::exchange(progress_.run_work, 0);
    progress_.sweeps += std::exchange(progress_.run_sweeps, 0);
    progress_.run_steps = 0;
    outlook_ = method_->outlook(settings_, progress_.runs);
    progress_.failed = !outlook_.answers;
  }

  const Method* method_;
  RunSettings settings_;
  StreamKey key_;
  std::unique_ptr<Sampler> sampler_;  ///< made at first use
  Progress progress_{};
  Outlook outlook_;  ///< of progress_.runs, if there are any
};

class Probe final : public Sampler {
 public:
  explicit Probe(const RunSettings& settings) : settings_(settings) {
    for (const Method* const method : candidates(settings)) {
      candidates_.emplace_back(*method, settings, candidates_.size());
    }
  }

  void start(const RunRequest& request) override {
    precision_ = request.precision;
    for (Candidate& candidate : candidates_) candidate.start();
  }

  void restore(const RunRequest& request, ByteView state) override {
    precision_ = request.precision;
    const auto saved = decode_as<std::vector<Bytes>>(state);
    if (saved.size() != candidates_.size()) throw DecodeError("the probe has other methods");
    for (std::size_t index = 0; index < saved.size(); ++index) {
      candidates_[index].restore(saved[index]);
    }
  }

  bool advance(std::int64_t budget) override {
    const std::int64_t most_sweeps = DirectSettings::of(settings_).max_sweeps;
    // A sweep of one method can cost a thousand of another, so the turns are limited too.
    const std::int64_t last = sweeps() + budget;
    for (int turn = 0; turn < 16 && !has_ended() && sweeps() < last; ++turn) {
      ranked().front()->take_turn(most_sweeps);
    }
    return has_ended();
  }

  Bytes save() override {
    std::vector<Bytes> saved;
    for (Candidate& candidate : candidates_) saved.push_back(candidate.save());
    return encode(saved);
  }

  [[nodiscard]] std::int64_t sweeps() const override {
    std::int64_t total = 0;
    for (const Candidate& candidate : candidates_) total += candidate.sweeps();
    return total;
  }

  [[nodiscard]] double work() const override {
    double total = 0;
    for (const Candidate& candidate : candidates_) total += candidate.work();
    return total;
  }

  Outcome finish() override {
    const std::vector<Candidate*> order = ranked();
    const Candidate& best = *order.front();
    ProbeResult found{{std::string(best.method().name())}, {}};
    if (best.has_ended() && !best.has_failed()) found.outlook = best.outlook();
    const double allowed = std::max(kDearestAlternative * best.cost(precision_), kAffordableWork);
    for (const Candidate* const other : std::span(order).subspan(1)) {
      const double least = other->method().least_work(settings_, found.outlook.mean) *
                           runs_needed(kFewestRuns, precision_, 1);
      if (other->has_failed() || std::max(other->cost(precision_), least) > allowed) continue;
      found.ranking.emplace_back(other->method().name());
    }
    return {{.sweeps = std::max<std::int64_t>(sweeps(), 1)}, {.result = encode(found)}};
  }

 private:
  /// The cheapest first, and those that failed last.
  std::vector<Candidate*> ranked() {
    std::vector<Candidate*> order;
    for (Candidate& candidate : candidates_) order.push_back(&candidate);
    const auto growing = std::ranges::find_if(
        candidates_, [this](const Candidate& each) { return shows_only_growth(each); });
    const double short_time = growing == candidates_.end() ? 0 : growing->outlook().mean;
    std::ranges::stable_sort(order, {}, [&](const Candidate* candidate) -> double {
      if (candidate->has_failed()) return INFINITY;
      // Where there is no wait to save, a method whose work follows from the time comes first.
      if (short_time > 0 && candidate->method().least_work(settings_, short_time) > 0) return 0;
      return candidate->cost(precision_);
    });
    return order;
  }

  /// Whether a method declined a time that is nearly all growth, and that the fewest direct runs
  /// would measure. The others save only waiting, and on a large lattice their trials take minutes.
  [[nodiscard]] bool shows_only_growth(const Candidate& candidate) const {
    const Outlook& seen = candidate.outlook();
    return candidate.has_failed() && seen.mean > 0 && seen.growth_time > kOnlyGrowth * seen.mean &&
           runs_needed(1, precision_, seen.spread) <= kFewestDirectRuns;
  }

  bool has_ended() { return candidates_.size() == 1 || ranked().front()->has_ended(); }

  RunSettings settings_;
  std::vector<Candidate> candidates_;
  double precision_ = kDefaultPrecision;
};

}  // namespace

std::vector<const Method*> candidates(const RunSettings& settings) {
  std::vector<const Method*> found;
  for (const Method* const method : methods()) {
    if (method->competes(settings) && can_use(method->name(), {settings})) found.push_back(method);
  }
  // An earlier release may have stored a point that no method now accepts.
  if (found.empty()) found.push_back(&method_named("direct"));
  return found;
}

std::unique_ptr<Sampler> make_probe(const RunSettings& settings) {
  return std::make_unique<Probe>(settings);
}

std::optional<Outlook> probe_outlook(Point point, const Deadline& deadline) {
  point.settings.method = "fastest";
  const Trial probe = try_runs(point.settings, 1, deadline, precision_for_choice(point));
  if (probe.finished.empty()) return std::nullopt;
  return probe.finished.front().result<ProbeResult>().outlook;
}

}  // namespace pottsnuc::fastest
