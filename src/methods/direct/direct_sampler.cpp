#include "methods/direct/direct_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "methods/direct/decay.hpp"
#include "methods/direct/equilibrium.hpp"
#include "methods/direct/trace_recorder.hpp"
#include "sampling/packed_lattice.hpp"

namespace pottsnuc {
namespace {

constexpr double kRelaxedShare = 0.99;
// A shorter run that meets max_sweeps is cheaper to repeat than to store.
constexpr std::int64_t kSweepsWorthKeeping = 1000;
constexpr double kUpdatesWorthKeeping = 1e9;

/// What a run has measured so far.
struct Measurements {
  std::int64_t time = kNever;
  std::int64_t relaxation_time = kNever;
  std::optional<TraceRecorder> trace;
  bool wants_snapshot = false;
  Bytes snapshot;

  void serialize(auto& archive) { archive(time, relaxation_time, trace, wants_snapshot, snapshot); }
};

class DirectSampler final : public Sampler {
 public:
  explicit DirectSampler(const RunSettings& settings)
      : settings_(settings),
        decay_(settings),
        sites_(site_count(settings.model)),
        limit_(settings.max_sweeps > 0 ? settings.max_sweeps : Window{}.high) {
    if (settings.until != Until::nucleation) {
      relaxed_count_ = static_cast<std::int64_t>(std::ceil(
          kRelaxedShare * equilibrium_share(settings.model) * static_cast<double>(sites_)));
    }
  }

  void start(const RunRequest& request) override {
    decay_.start(request.key);
    run_ = {};
    run_.wants_snapshot = request.snapshot;
    if (request.trace) run_.trace.emplace(settings_, decay_);
  }

  void restore(const RunRequest& request, ByteView state) override {
    // The first byte is the format in which the rest was written.
    if (state.empty() || state[0] < 1 || state[0] > kFormatVersion) {
      throw DecodeError("a checkpoint has an unknown version");
    }
    std::int64_t sweep = 0;
    Bytes lattice;
    Decoder(state.subspan(1), state[0]).finish(sweep, lattice, run_);
    const bool missed_snapshot = request.snapshot && nucleated() && run_.snapshot.empty();
    if (missed_snapshot || (request.trace && !run_.trace)) {
      // They were asked for after the run began. Its key repeats it exactly.
      start(request);
      return;
    }
    run_.wants_snapshot = run_.wants_snapshot || request.snapshot;
    decay_.load(request.key, sweep, unpack_lattice(lattice, settings_.model));
  }

  bool advance(std::int64_t budget) override {
    const std::int64_t last = sweeps() + std::min(budget, limit_ - sweeps());
    while (!reached_goal() && sweeps() < last) {
      advance_to_next_event(last);
      measure();
    }
    return reached_goal() || sweeps() >= limit_;
  }

  Bytes save() override {
    return encode(std::uint8_t{kFormatVersion}, sweeps(), pack_lattice(decay_.lattice()), run_);
  }

  [[nodiscard]] std::int64_t sweeps() const override { return decay_.sweep(); }
  [[nodiscard]] std::int64_t nucleation_time() const override { return run_.time; }

  Outcome finish() override {
    Outcome outcome;
    Summary& summary = outcome.summary;
    summary.censored = !nucleated();
    summary.time = nucleated() ? run_.time : sweeps();
    summary.sweeps = sweeps();
    summary.relaxation_time = run_.relaxation_time;
    if (nucleated()) summary.winner = static_cast<std::uint8_t>(decay_.winner() + 1);

    if (!reached_goal() && sweeps() >= kSweepsWorthKeeping &&
        static_cast<double>(sweeps()) * static_cast<double>(sites_) >= kUpdatesWorthKeeping) {
      outcome.extras.state = save();
    }
    if (run_.trace) outcome.extras.trace = run_.trace->finish(decay_);
    outcome.extras.snapshot = std::move(run_.snapshot);
    return outcome;
  }

 private:
  [[nodiscard]] bool nucleated() const { return run_.time != kNever; }

  [[nodiscard]] bool awaits_relaxation() const {
    return settings_.until != Until::nucleation && nucleated() && run_.relaxation_time == kNever;
  }

  [[nodiscard]] bool reached_goal() const {
    return settings_.until != Until::max_sweeps && nucleated() && !awaits_relaxation();
  }

  /// Stops at every sweep at which measure() could find something.
  void advance_to_next_event(std::int64_t last) {
    Window window;
    if (run_.trace) {
      window = run_.trace->window();
      last = std::min(last, run_.trace->next_sweep());
    }
    if (!nucleated()) window.low = std::max(window.low, decay_.nucleated_count() + 1);
    if (awaits_relaxation()) window.low = std::max(window.low, most_remaining_when_relaxed() + 1);
    decay_.advance(last, window);
  }

  void measure() {
    const bool just_nucleated = !nucleated() && decay_.remaining() <= decay_.nucleated_count();
    if (just_nucleated) {
      run_.time = sweeps();
      if (run_.wants_snapshot) run_.snapshot = pack_lattice(decay_.lattice());
    }
    if (awaits_relaxation() && decay_.remaining() <= most_remaining_when_relaxed()) {
      const State leader = decay_.leading_stable_state();
      if (decay_.counts()[leader] >= relaxed_count_) run_.relaxation_time = sweeps();
    }
    if (run_.trace) run_.trace->observe(decay_, just_nucleated);
  }

  [[nodiscard]] std::int64_t most_remaining_when_relaxed() const {
    return decay_.most_remaining(sites_ - relaxed_count_);
  }

  RunSettings settings_;
  Decay decay_;
  std::int64_t sites_;
  std::int64_t limit_;
  std::int64_t relaxed_count_ = 0;
  Measurements run_;
};

}  // namespace

std::unique_ptr<Sampler> make_direct_sampler(const RunSettings& settings) {
  return std::make_unique<DirectSampler>(settings);
}

}  // namespace pottsnuc
