// Method hysteresis: each run is one independent estimate of the periodic steady state.

#include "methods/method.hpp"

#include <algorithm>
#include <cmath>

#include "kernel/multispin/lattices.hpp"
#include "methods/hysteresis/loop_lattices.hpp"
#include "methods/hysteresis/loop_sampler.hpp"
#include "points/refuse.hpp"

namespace pottsnuc {
namespace hysteresis {
namespace {

constexpr std::string_view kLoopSampleColumn = "sample";
constexpr std::int64_t kLongestPeriod = 1'000'000'000;

constexpr Quantity kLoopArea{"loop_area"};
constexpr Quantity kAbsoluteQ{"absolute_q", true, "<|Q|>",
                              "Q is the mean of the magnetization over one period"};
constexpr Quantity kQSquared{"q_squared", true, "<Q²>"};
constexpr Quantity kCumulant{"cumulant", true, "U", "the cumulant 1 - <Q⁴>/(3<Q²>²)"};

using Replicas = std::span<const Measurement>;

Average over_replicas(Replicas replicas, auto value) {
  Moments moments;
  for (const Measurement& replica : replicas) moments.add(value(replica));
  return moments.result();
}

/// The mean of a value, with an error from the scatter between the replicas and from the error
/// within each. The second counts as much as the batches of one replica, and not at all if the
/// replicas have different lattices.
Measured pooled_value(const RunSettings& settings, Replicas replicas, auto value, auto own_error) {
  const auto count = static_cast<double>(replicas.size());
  const Average seen = over_replicas(replicas, value);
  if (settings.layout.vacancies > 0) return {seen.mean, seen.error * student_factor(count - 1)};
  const double within =
      over_replicas(replicas, [&](auto& each) { return std::pow(own_error(each), 2); }).mean;
  const double between = count > 1 ? count * seen.dispersion * seen.dispersion : 0;
  return {seen.mean,
          std::sqrt((between + (kBatches - 1) * within) / (count + kBatches - 2) / count)};
}

bool all_forgot(Replicas replicas) {
  return std::ranges::all_of(replicas, &Measurement::forgotten);
}

bool all_have_loops(Replicas replicas) {
  return std::ranges::all_of(replicas, [&](const Measurement& each) {
    return !each.loop.empty() && each.loop.size() == replicas.front().loop.size();
  });
}

void add_values(const RunSettings& settings, Replicas replicas, Estimate& found) {
  double periods = 0;
  Period mean;
  for (const Measurement& each : replicas) {
    periods += static_cast<double>(each.periods) * each.lattices;
    mean.add(each.mean, 1 / static_cast<double>(replicas.size()));
  }
  const auto add = [&](const Quantity& quantity, Observable member, double Measurement::*error,
                       double Measurement::*drift, double range) {
    const Measured value = pooled_value(
        settings, replicas, [&](auto& each) { return each.mean.*member; },
        [&](auto& each) { return each.*error; });
    // Many replicas can show a remainder of the start that is too small for one to see.
    const Average change = over_replicas(replicas, [&](auto& each) { return each.*drift; });
    const bool drifts = replicas.size() >= 10 && std::abs(change.mean) > 4.5 * change.error;
    const double bias = drifts ? std::abs(change.mean) : 0;
    // A period in which a lattice reverses may be too rare to have been seen.
    const double unseen = range / periods;
    constexpr std::size_t kEnoughForRarePeriods = 200;
    found.is_limited_by_bias |=
        bias > value.error || (unseen > value.error && replicas.size() >= kEnoughForRarePeriods);
    found.set(quantity, value.value, std::hypot(value.error, bias, unseen));
    found.other_relative_error =
        std::max(found.other_relative_error, found[quantity].error / std::abs(value.value));
  };
  add(kLoopArea, &Period::area, &Measurement::area_error, &Measurement::area_drift,
      2 * std::abs(settings.model.field));
  add(kAbsoluteQ, &Period::absolute_q, &Measurement::absolute_q_error,
      &Measurement::absolute_q_drift, 1);
  add(kQSquared, &Period::q_squared, &Measurement::q_squared_error, &Measurement::q_squared_drift,
      1);
  found.set(kMean, found[kLoopArea].value, found[kLoopArea].error);

  // Without any scatter in Q, a relative error would only count the periods.
  if (mean.q_squared < 1 / periods / periods) found.other_relative_error = 0;
  if (!(mean.q_squared > 0)) return found.withhold({kCumulant}, {"Q was 0 in every period."});
  const Measured effect = pooled_value(
      settings, replicas, [&](auto& each) { return effect_on_cumulant(mean, each.mean); },
      [](auto& each) { return each.cumulant_error; });
  found.set(kCumulant, cumulant_of(mean), std::hypot(effect.error, 1 / periods));
}

Estimate pooled(const RunSettings& settings, Replicas replicas) {
  Estimate found{.decays = std::ssize(replicas)};
  if (replicas.empty()) return found;
  const std::vector all{kMean, kLoopArea, kAbsoluteQ, kQSquared, kCumulant};
  if (!all_forgot(replicas)) {
    const std::int64_t longest = std::ranges::max(replicas, {}, &Measurement::burn_in).burn_in;
    found.withhold(
        all, {"the lattices still remembered their start at the limit of the burn-in. "
              "Either they relax very slowly, as near the dynamic transition, or each "
              "start has a lasting loop of its own.",
              {fmt::format("--max-periods {}", round_count(3.0 * longest, kMaxRuns)), kDrop}});
  } else if (settings.layout.vacancies > 0 && replicas.size() < 6) {
    found.awaits_runs = true;
    found.withhold(all,
                   {"so few replicas cannot show the scatter between arrangements of vacancies.",
                    {fmt::format("--replicas {}", kFewestRuns)}});
  } else {
    add_values(settings, replicas, found);
  }
  return found;
}

/// A row of `export --table loops`.
struct LoopRow {
  std::int32_t point = 0;
  double field = 0;
  LoopSample sample;

  void columns(auto&& column) {
    column("point", point);
    column("sweep", sample.sweep);
    column("field", field);
    column("magnetization", sample.magnetization);
    column("stderr", sample.error);
  }
};

void write_loop(std::int32_t point, const PointRecord& record, TableWriter& table) {
  const RunSettings& settings = record.settings();
  const auto replicas = record.results<Measurement>();
  if (std::isnan(pooled(settings, replicas).mean) || !all_have_loops(replicas)) return;
  for (std::size_t index = 0; index < replicas.front().loop.size(); ++index) {
    const Measured found = pooled_value(
        settings, replicas, [&](auto& each) { return each.loop[index].magnetization; },
        [&](auto& each) { return each.loop[index].error; });
    const std::int64_t sweep = replicas.front().loop[index].sweep;
    table.add(LoopRow{point, field_at(settings.model, sweep), {sweep, found.value, found.error}});
  }
}

class HysteresisMethod final : public Method {
 public:
  [[nodiscard]] std::string_view name() const override { return "hysteresis"; }
  [[nodiscard]] std::string_view summary() const override {
    return "the hysteresis loop and the dynamic order parameter in a periodic field";
  }

  [[nodiscard]] std::vector<Setting> settings() const override {
    return {{.key = "max_periods",
             .help = "Give up a hysteresis burn-in once it has had this many periods (default "
                     "auto: after about five minutes)",
             .domain = Count{1, kMaxRuns, 0},
             .access = member(&HysteresisSettings::max_periods),
             .resumable = true}};
  }

  [[nodiscard]] Support supports() const override {
    return {.varying_field = true, .drawn_vacancies = true};
  }

  void check(const RunSettings& settings) const override {
    const Parameters& model = settings.model;
    if (!field_is_periodic(model)) {
      refuse(
          "method hysteresis needs a periodic field, and waveform is {}; give waveform square or "
          "sine and a period, like --waveform sine --period 200",
          name_of(model.waveform));
    }
    if (model.field == 0) refuse("method hysteresis needs a field whose amplitude is not 0");
    if (model.period > kLongestPeriod) {
      refuse("method hysteresis needs dozens of periods, and allows a period of at most {}, not {}",
             kLongestPeriod, model.period);
    }
  }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return make_loop_sampler(settings);
  }
  [[nodiscard]] std::string stream(const RunSettings& settings) const override {
    return "hysteresis-1" + (uses_multispin(settings) ? "" : '+' + kernel_stream(settings));
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    // A checkpoint is copied several times on its way to the file.
    return uses_multispin(settings) ? 3 * multispin::bytes_needed(settings.model)
                                    : kSeparateLattices * one_lattice_bytes(settings) / 2;
  }

  [[nodiscard]] Quantity main_quantity() const override {
    return {kMean.name, true, "A", "the area of the hysteresis loop, in units of kT for each site"};
  }
  [[nodiscard]] std::vector<Quantity> quantities() const override {
    return {kLoopArea, kAbsoluteQ, kQSquared, kCumulant};
  }
  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    return pooled(record.settings(), record.results<Measurement>(runs));
  }

  [[nodiscard]] double default_precision() const override { return 0.01; }
  [[nodiscard]] std::int64_t first_runs() const override { return 1; }
  [[nodiscard]] std::int64_t fewest_runs(const PointRecord& record) const override {
    return record.settings().layout.vacancies > 0 ? kFewestRuns : 1;
  }

  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    const auto replicas = record.results<Measurement>();
    if (!all_forgot(replicas) || all_have_loops(replicas)) return {};
    return {
        {"there is no mean loop, because the lattices keep the sign of Q for longer than the "
         "burn-in. Both signs have the same area and |Q|."}};
  }

  [[nodiscard]] Storage storage() const override {
    Storage storage = StorageOf<Measurement>("hysteresis/estimates", "hysteresis")
                          .with_list<kLoopSampleColumn>("hysteresis/samples", &Measurement::loop)
                          .build();
    storage.tables.push_back({"hysteresis/loops", "loops", columns_of<LoopRow>(), write_loop});
    return storage;
  }

  [[nodiscard]] Outlook outlook(const RunSettings& settings,
                                std::span<const Outcome> runs) const override {
    RunSettings one_lattice = settings;
    one_lattice.layout.vacancies = 0;
    const Estimate found = pooled(one_lattice, results_of<Measurement>(runs));
    if (std::isnan(found.mean)) return {.answers = false};
    return {.mean = found.mean,
            .spread = found.relative_error() * std::sqrt(runs.size()),
            .fewest_runs = settings.layout.vacancies > 0 ? kFewestRuns : 1};
  }
};

}  // namespace
}  // namespace hysteresis

const Method& hysteresis_method() {
  static const hysteresis::HysteresisMethod method;
  return method;
}

}  // namespace pottsnuc
