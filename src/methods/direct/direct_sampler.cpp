#include "methods/direct/direct_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "methods/direct/nucleation_site.hpp"
#include "methods/direct/trace_recorder.hpp"
#include "sampling/decay.hpp"
#include "sampling/packed_lattice.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc {
namespace {

constexpr double kRelaxedShare = 0.99;
// A run that stops at max_sweeps keeps its checkpoint, so that it can go on under a higher limit.
// Below these sizes it is cheaper to repeat the run than to store it.
constexpr std::int64_t kSweepsWorthKeeping = 1000;
constexpr double kUpdatesWorthKeeping = 1e9;

/// What a run has measured so far.
struct Measurements {
  std::int64_t time = kNever;
  std::int64_t relaxation_time = kNever;
  std::optional<TraceRecorder> trace{};
  Bytes snapshot{};
  std::optional<NucleationSiteTracker> site;  ///< the settings decide whether there is one

  void serialize(auto& archive) {
    archive(time, relaxation_time, trace, snapshot);
    if (site) archive(*site);
  }
};

/// See continued_direct_run().
struct Continuation {
  std::int64_t outlasts = 0;
  std::uint64_t attempt = 0;
  Bytes origin;  ///< the state from which each attempt begins; empty for the initial lattice

  void serialize(auto& archive) { archive(outlasts, attempt, origin); }
};

class DirectSampler final : public Sampler {
 public:
  explicit DirectSampler(const RunSettings& settings)
      : settings_(settings),
        options_(DirectSettings::of(settings)),
        work_(settings),
        decay_(settings),
        sites_(decay_.geometry().free_count()),
        limit_(options_.max_sweeps > 0 ? options_.max_sweeps : Window{}.high) {
    if (options_.until != Until::nucleation) {
      const double share = kRelaxedShare * equilibrium_share(settings.model, settings.layout);
      relaxed_count_ = static_cast<std::int64_t>(std::ceil(share * static_cast<double>(sites_)));
    }
    if (records_nucleation_site(settings)) run_.site.emplace(decay_.geometry());
  }

  void start(const RunRequest& request) override {
    request_ = request;
    continuation_.reset();
    load({});
  }

  void restore(const RunRequest& request, ByteView state) override {
    request_ = request;
    Bytes run;
    decode(state, continuation_, run);
    load(run.empty() && continuation_ ? continuation_->origin : run);
    const bool missed_snapshot = wants_snapshot() && nucleated() && run_.snapshot.empty();
    // These were requested after the run began, so it is repeated. Its key gives the same run.
    if (!continuation_ && (missed_snapshot || (wants_trace() && !run_.trace))) start(request);
  }

  bool advance(std::int64_t budget) override {
    // Idle sweeps take no time, unless a trace samples them. The bound keeps a frozen lattice from
    // using up the sweep numbers.
    constexpr std::int64_t kMostIdleSweeps = 1 << 24;
    const std::int64_t idle =
        run_.trace || decay_.from_disorder() ? 0 : std::min(decay_.idle_sweeps(), kMostIdleSweeps);
    const std::int64_t last = sweeps() + std::min(std::max(budget, idle), limit_ - sweeps());
    while (!reached_goal() && sweeps() < last) {
      advance_to_next_event(last);
      measure();
    }
    if (continuation_ && reached_goal() && is_repeating()) {
      ++continuation_->attempt;
      load(continuation_->origin);
    }
    return reached_goal() || sweeps() >= limit_;
  }

  Bytes save() override {
    if (continuation_ && !is_repeating()) continuation_->origin.clear();
    return encode(continuation_, encode(sweeps(), pack_lattice(decay_.lattice()), run_));
  }

  [[nodiscard]] std::int64_t sweeps() const override { return decay_.sweep(); }
  [[nodiscard]] std::int64_t nucleation_time() const override {
    return is_repeating() ? kNever : run_.time;
  }
  [[nodiscard]] double work() const override { return work_.direct_run(sweeps(), nucleated()); }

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
    if (run_.trace) {
      outcome.extras.set_recording(DirectSettings::kTrace, encode(run_.trace->finish(decay_)));
    }
    outcome.extras.set_recording(DirectSettings::kSnapshot, std::move(run_.snapshot));
    if (nucleated() && run_.site && run_.site->site() != kNoSite) {
      outcome.extras.result = encode(run_.site->site());
    }
    return outcome;
  }

 private:
  /// Loads a saved run, or begins one if `run` is empty.
  void load(ByteView run) {
    const StreamKey key =
        continuation_ ? derive_key(request_.key, Purpose::continuation, 0, continuation_->attempt)
                      : request_.key;
    if (run.empty()) {
      decay_.start(key);
      run_ = {.site = std::move(run_.site)};
      if (run_.site) run_.site->start(decay_);
      if (wants_trace()) run_.trace.emplace(settings_, decay_);
      return;
    }
    std::int64_t sweep = 0;
    Bytes lattice;
    decode(run, sweep, lattice, run_);
    decay_.load(key, sweep, unpack_lattice(lattice, settings_.model, settings_.layout));
  }

  [[nodiscard]] bool is_repeating() const {
    return continuation_ && sweeps() <= continuation_->outlasts;
  }
  [[nodiscard]] bool wants_trace() const { return request_.number < options_.traces; }
  [[nodiscard]] bool wants_snapshot() const { return request_.number < options_.snapshots; }
  [[nodiscard]] bool nucleated() const { return run_.time != kNever; }

  [[nodiscard]] bool tracks_site() const { return run_.site && !nucleated(); }

  [[nodiscard]] bool awaits_relaxation() const {
    return options_.until != Until::nucleation && nucleated() && run_.relaxation_time == kNever;
  }

  [[nodiscard]] bool reached_goal() const {
    return options_.until != Until::max_sweeps && nucleated() && !awaits_relaxation();
  }

  /// Stops at every sweep at which measure() could find something.
  void advance_to_next_event(std::int64_t last) {
    Window window;
    if (run_.trace) {
      window = run_.trace->window();
      last = std::min(last, run_.trace->next_sweep());
    }
    if (!nucleated()) window.low = std::max(window.low, decay_.nucleated_count() + 1);
    if (tracks_site()) window.low = std::max(window.low, run_.site->next_remaining() + 1);
    if (awaits_relaxation()) window.low = std::max(window.low, most_remaining_when_relaxed() + 1);
    decay_.advance(last, window);
  }

  void measure() {
    const bool just_nucleated = !nucleated() && decay_.remaining() <= decay_.nucleated_count();
    if (tracks_site() && (just_nucleated || decay_.remaining() <= run_.site->next_remaining())) {
      run_.site->observe(decay_);
    }
    if (just_nucleated) {
      run_.time = sweeps();
      if (wants_snapshot()) run_.snapshot = pack_lattice(decay_.lattice());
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
  DirectSettings options_;
  WorkModel work_;
  Decay decay_;
  std::int64_t sites_;  ///< the free ones
  std::int64_t limit_;
  std::int64_t relaxed_count_ = 0;
  RunRequest request_;
  std::optional<Continuation> continuation_;
  Measurements run_;
};

}  // namespace

bool records_nucleation_site(const RunSettings& settings) {
  const Layout& layout = settings.layout;
  return !layout.is_uniform() || layout.boundary == Boundary::open ||
         (layout.boundary == Boundary::periodic && is_regular_square(settings.model));
}

std::unique_ptr<Sampler> make_direct_sampler(const RunSettings& settings) {
  return std::make_unique<DirectSampler>(settings);
}

Bytes continued_direct_run(const Unfinished& run) {
  std::optional<Continuation> earlier;
  Bytes saved;
  if (!run.state.empty()) decode(run.state, earlier, saved);
  Continuation next{.outlasts = run.sweeps, .origin = std::move(saved)};
  if (earlier) {
    next.attempt = earlier->attempt + 1;
    // An attempt that has not yet outlasted the earlier sweep is not the run itself.
    if (run.saved_sweeps <= earlier->outlasts) next.origin = std::move(earlier->origin);
  }
  return encode(std::optional(std::move(next)), Bytes{});
}

double equilibrium_share(const Parameters& model, const Layout& layout) {
  // Edges and impurities change the share, so such a lattice is measured as it is. Any other gives
  // the share of the bulk, for which 4096 sites are enough.
  const Geometry geometry(model, layout);
  const bool bulk = geometry.fixed_sites().empty() && geometry.boundary() != Boundary::open;
  // All rules and orders have the same equilibrium, and this pair reaches it soonest.
  Parameters measured{.q = model.q,
                      .temperature = model.temperature,
                      .field = model.field,
                      .geometry = model.geometry};
  const int bulk_side = geometry.type().dimensions == 2 ? 64 : 16;
  measured = with_sides(measured, bulk ? Sides{bulk_side} : sides_of(model));
  const auto kernel =
      make_kernel(measured, KernelKind::fast, Generator::counter, bulk ? Layout{} : layout);
  const State stable = model.field < 0 ? 0 : kFieldState;
  const std::int64_t sites = site_count(measured);
  kernel->load(derive_key({}, Purpose::equilibrium), 0, std::vector<State>(sites, stable));

  // A large lattice needs fewer sweeps for the same error, which is well under the margin of 1%.
  const std::int64_t sweeps = std::clamp<std::int64_t>((1 << 24) / sites, 16, 1024);
  kernel->advance(std::max<std::int64_t>(sweeps / 4, 64), {});
  std::int64_t total = 0;
  for (std::int64_t sweep = 0; sweep < sweeps; ++sweep) {
    kernel->advance(kernel->sweep() + 1, {});
    // A small lattice may pass from one stable state to another meanwhile.
    const std::span<const std::int64_t> counts = kernel->counts();
    total += bulk ? counts[stable] : std::ranges::max(counts);
  }
  return static_cast<double>(total) / static_cast<double>(sweeps * kernel->geometry().free_count());
}

}  // namespace pottsnuc
