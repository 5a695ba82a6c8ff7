// Method direct: each run sweeps one lattice until it decays, and gives one nucleation time.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "methods/all_settings.hpp"
#include "methods/direct/direct_sampler.hpp"
#include "methods/direct/method_parts.hpp"
#include "methods/direct/trace_recorder.hpp"
#include "points/refuse.hpp"
#include "points/stopping.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc {

namespace direct {
namespace {

void check_from_disorder(const RunSettings& settings, const DirectSettings& options) {
  const Parameters& model = settings.model;
  if (options.until == Until::relaxation && model.temperature > 1 && model.field == 0) {
    refuse(
        "until relaxation waits for the ordered phase, and at T/Tc = {} and h = 0 there is none; "
        "choose until nucleation or max-sweeps, or a temperature below 1",
        model.temperature);
  }
  if (model.temperature >= 1 && options.max_sweeps == 0) {
    refuse(
        "at T/Tc = {} the ordered phase is not stable without a field, so a run with a disordered "
        "start may never end; set max_sweeps (--max-sweeps), or a temperature below 1",
        model.temperature);
  }
}

void check_trace_length(const RunSettings& settings, const DirectSettings& options) {
  const std::int64_t most = std::int64_t{kMaxTraceNumbers} / settings.model.q;
  if (options.traces == 0 || trace_samples(options) <= most) return;
  refuse(
      "{}: a trace would have {} samples, and the limit at this q is {}; raise trace_every to {}, "
      "or leave it out",
      describe(settings), trace_samples(options), most, (options.max_sweeps + most - 1) / most);
}

/// Setting::combine for a count that is replaced if `is_better(other, kept)`.
auto keep_best(bool (*is_better)(std::int64_t, std::int64_t)) {
  return [is_better](const Value& kept, const Value& other) {
    return is_better(std::get<std::int64_t>(other), std::get<std::int64_t>(kept)) ? other : kept;
  };
}

bool is_more(std::int64_t other, std::int64_t kept) { return other > kept; }

/// A spacing that the user gave replaces the automatic one. Of two given ones, the finer is kept.
bool is_finer(std::int64_t other, std::int64_t kept) { return limit_exceeds(kept, other); }

std::string count_text(std::int64_t count, const char* zero) {
  return count == 0 ? zero : fmt::to_string(count);
}

class DirectMethod final : public Method {
 public:
  [[nodiscard]] std::string_view name() const override { return "direct"; }
  [[nodiscard]] std::string_view summary() const override {
    return "simulate each run until it decays";
  }

  [[nodiscard]] std::vector<Setting> settings() const override {
    return {
        {.key = "max_sweeps",
         .help =
             "Stop a direct run after this many sweeps, and count it as censored (default none)",
         .domain = Count{1, kMaxSweeps, 0},
         .access = member(&DirectSettings::max_sweeps),
         .identifies = false,
         .resumable = true,
         .combine = keep_best(limit_exceeds)},
        {.key = "until",
         .help = "When a direct run ends (default nucleation)",
         .domain = words_of<Until>(),
         .access = member(&DirectSettings::until)},
        {.key = "traces",
         .help = "For the first N replicas, record the fraction of sites in each state over "
                 "time (and of equal-state bonds, with --start disordered)",
         .domain = Count{0, kMaxRuns},
         .access = member(&DirectSettings::traces),
         .identifies = false,
         .resumable = true,
         .combine = keep_best(is_more)},
        {.key = "trace_every",
         .help = "Sweeps between the samples of a trace (default auto)",
         .domain = Count{1, kMaxSweeps, 0},
         .access = member(&DirectSettings::trace_every),
         .identifies = false,
         .combine = keep_best(is_finer)},
        {.key = "snapshots",
         .help = "Store the lattice at nucleation, for the first N direct runs",
         .domain = Count{0, kMaxRuns},
         .access = member(&DirectSettings::snapshots),
         .identifies = false,
         .resumable = true,
         .combine = keep_best(is_more)}};
  }

  [[nodiscard]] Support supports() const override {
    return {.varying_field = true, .drawn_vacancies = true};
  }

  void check(const RunSettings& settings) const override {
    const DirectSettings options = DirectSettings::of(settings);
    if (settings.start == Start::disordered) check_from_disorder(settings, options);
    check_trace_length(settings, options);
    if (options.until == Until::relaxation && field_is_periodic(settings.model)) {
      refuse(
          "until relaxation waits for equilibrium, and a periodic field has none; choose until "
          "nucleation or max-sweeps, or method hysteresis");
    }
    if (options.max_sweeps > 0) return;
    if (settings.model.field == 0 && settings.start == Start::ordered) {
      refuse(
          "a run at h = 0 may never end; set max_sweeps (--max-sweeps), or leave that field out "
          "(if you typed 0,5 for 0.5, the decimal comma was read as the list 0, 5)");
    }
    if (options.until == Until::max_sweeps) {
      refuse("until max-sweeps needs max_sweeps (--max-sweeps)");
    }
  }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return make_direct_sampler(settings);
  }
  [[nodiscard]] std::string stream(const RunSettings& settings) const override {
    return kernel_stream(settings);
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    return one_lattice_bytes(settings);
  }
  [[nodiscard]] std::vector<Quantity> quantities() const override {
    return {kRelaxationTime, kSwitchingField, kSwitchingSpread};
  }
  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    return direct::estimate(record, runs);
  }
  [[nodiscard]] bool starts_from_seed() const override { return true; }
  [[nodiscard]] std::int64_t first_runs() const override { return kFirstDirectRuns; }
  [[nodiscard]] std::int64_t fewest_runs(const PointRecord& record) const override {
    if (record.finished() < kFirstDirectRuns) return kFirstDirectRuns;
    Moments times;
    for (std::int64_t replica = 0; replica < kFirstDirectRuns; ++replica) {
      const Summary& run = record.summary(replica);
      times.add(run.censored ? kUnknown : static_cast<double>(run.time));
    }
    return fewest_direct_runs(record.settings(), times.result().dispersion / times.result().mean);
  }
  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    return direct::advice(record);
  }

  [[nodiscard]] Storage storage() const override { return direct::storage(); }
  [[nodiscard]] std::span<const Recording> recordings() const override {
    return direct::recordings();
  }

  [[nodiscard]] std::string why_not_changed(const PointRecord& record,
                                            const RunSettings& asked) const override {
    const DirectSettings old = DirectSettings::of(record.settings());
    const DirectSettings now = DirectSettings::of(asked);
    if (limit_exceeds(old.max_sweeps, now.max_sweeps) && now.max_sweeps < record.longest_run()) {
      return too_low("max_sweeps", count_text(old.max_sweeps, "none"), now.max_sweeps,
                     record.longest_run());
    }
    if (old.traces > 0 && now.traces > 0 && now.trace_every != old.trace_every) {
      return fmt::format("trace_every was {} and is now {}",
                         count_text(old.trace_every, "automatic"),
                         count_text(now.trace_every, "automatic"));
    }
    return {};
  }

  [[nodiscard]] bool must_go_on(const Summary& run, const RunSettings& before,
                                const RunSettings& now) const override {
    const DirectSettings options = DirectSettings::of(now);
    const bool stopped_at_limit =
        run.censored || options.until == Until::max_sweeps ||
        (options.until == Until::relaxation && run.relaxation_time == kNever);
    return stopped_at_limit &&
           limit_exceeds(options.max_sweeps, DirectSettings::of(before).max_sweeps);
  }

  [[nodiscard]] std::optional<Bytes> continue_on_new_stream(const Unfinished& run) const override {
    return continued_direct_run(run);
  }

  [[nodiscard]] bool competes(const RunSettings& /*settings*/) const override { return true; }
  [[nodiscard]] double least_work(const RunSettings& settings, double mean) const override {
    return mean * WorkModel(settings).metastable_sweep();
  }
  /// So many waiting times give their mean to about a third.
  [[nodiscard]] std::int64_t trial_runs() const override { return 10; }
  [[nodiscard]] Outlook outlook(const RunSettings& settings,
                                std::span<const Outcome> runs) const override {
    return direct::outlook(settings, runs);
  }
  [[nodiscard]] Forecast forecast(const Point& point, const Deadline& deadline) const override {
    return direct::forecast(point, deadline);
  }
};

}  // namespace
}  // namespace direct

const Method& direct_method() {
  static const direct::DirectMethod method;
  return method;
}

}  // namespace pottsnuc
