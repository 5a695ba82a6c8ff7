// Method direct: each run sweeps one lattice until it decays, and gives one nucleation time.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "methods/all_settings.hpp"
#include "methods/decay_forecast.hpp"
#include "methods/direct/direct_sampler.hpp"
#include "methods/direct/lifetime.hpp"
#include "methods/method.hpp"
#include "points/refuse.hpp"
#include "points/stopping.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc {

namespace direct {
namespace {

void check_from_disorder(const RunSettings& settings) {
  const Parameters& model = settings.model;
  if (settings.until == Until::relaxation && model.temperature > 1 && model.field == 0) {
    refuse(
        "until relaxation waits for the ordered phase, and at T/Tc = {} and h = 0 there is none; "
        "choose until nucleation or max-sweeps, or a temperature below 1",
        model.temperature);
  }
  if (model.temperature >= 1 && settings.max_sweeps == 0) {
    refuse(
        "at T/Tc = {} the ordered phase is not stable without a field, so a run with a disordered "
        "start may never end; set max_sweeps (--max-sweeps), or a temperature below 1",
        model.temperature);
  }
}

std::vector<Observation> observations(const PointRecord& record, std::int64_t runs) {
  std::vector<Observation> seen;
  record.for_each_finished([&](std::int64_t replica, const Summary& run) {
    if (replica < runs) seen.push_back({run.time, run.censored});
  });
  for (const auto& [replica, run] : record.unfinished()) {
    if (replica >= runs) break;
    seen.push_back(run.time == kNever ? Observation{run.sweeps, true}
                                      : Observation{run.time, false});
  }
  return seen;
}

/// The plain average if all runs have decayed, and otherwise an estimate that allows for the rest.
Estimate mean_time(const PointRecord& record, std::int64_t runs) {
  Moments times;
  for (std::int64_t replica = 0; replica < runs; ++replica) {
    if (!record.is_finished(replica) || record.summary(replica).censored) {
      return lifetime(observations(record, runs), may_get_trapped(record.settings()));
    }
    times.add(static_cast<double>(record.summary(replica).time));
  }
  return times.result();
}

bool has_decay(const PointRecord& record) {
  return record.finished() > record.censored() ||
         std::ranges::any_of(record.unfinished(),
                             [](const auto& entry) { return entry.second.time != kNever; });
}

/// Empty unless a run has gone so far that it may never end.
std::string endless_run_problem(const PointRecord& record) {
  constexpr std::int64_t kManySweeps = 100'000;
  constexpr double kManySeconds = 3600;  // a large lattice would take days to make those sweeps
  if (record.settings().until == Until::max_sweeps) return "";
  std::int64_t longest_unfinished = 0;
  for (const auto& entry : record.unfinished()) {
    longest_unfinished = std::max(longest_unfinished, entry.second.sweeps);
  }
  const auto begun = static_cast<double>(record.unfinished().size());
  if (longest_unfinished < kManySweeps &&
      record.seconds() - record.finished_seconds() < kManySeconds * (begun + 1)) {
    return "";
  }

  if (record.finished() == 0) {
    return has_decay(record)
               ? "no run has relaxed, so the runs may never finish. Several stable states can "
                 "share a lattice for very long: limit the runs with --max-sweeps, or drop the "
                 "point."
               : "no run has decayed, so the runs may never finish. Times grow steeply as the "
                 "field weakens: change the method, limit the runs, or drop the point.";
  }
  // By chance alone, a waiting time is hardly ever this much longer than all of the others.
  const double factor = record.finished() >= 5 ? 30 : 1000;
  std::int64_t longest_finished = 0;
  record.for_each_finished([&](std::int64_t, const Summary& run) {
    if (!run.censored) longest_finished = std::max(longest_finished, run.sweeps);
  });
  if (longest_finished == 0 ||
      static_cast<double>(longest_unfinished) < factor * static_cast<double>(longest_finished)) {
    return "";
  }
  return "a run has lasted far longer than those that have finished, and may never finish. Walls "
         "between domains can freeze: limit the runs with --max-sweeps, or drop the point.";
}

/// The remedies for runs that take too long: another method, or a limit.
std::vector<std::string> remedies(const PointRecord& record) {
  const Point& point = record.point();
  std::vector<std::string> changes;
  if (!has_decay(record) && another_method_may_serve(point)) {
    // If the choice is direct runs again, they must not stop at the same limit.
    changes.push_back(fmt::format("--method fastest{}{}",
                                  point.precision > 0 ? "" : " --precision 10%",
                                  point.settings.max_sweeps > 0 ? " --max-sweeps none" : ""));
  }
  changes.push_back(fmt::format(
      "--max-sweeps {}", round_count(3 * static_cast<double>(record.longest_run()), kMaxSweeps)));
  return changes;
}

/// Whether a chooser has picked direct runs in the single-droplet regime, and their modelled cost
/// exceeds a minute. A smaller lattice may then be cheaper.
bool is_expensive_choice(const PointRecord& record) {
  constexpr double kNominalMinute = 6e10;
  if (record.point().chooser.empty() || !can_be_halved(record.settings())) return false;
  const Estimate found = mean_time(record, record.point().replicas);
  return found.dispersion > 0.8 * found.mean &&
         found.mean * static_cast<double>(record.point().replicas) *
                 WorkModel(record.settings()).metastable_sweep() >
             kNominalMinute;
}

/// Empty if censoring does not spoil the result.
std::string censoring_problem(const PointRecord& record) {
  const Point& point = record.point();
  const RunSettings& settings = point.settings;
  const bool should_decay = (settings.model.field != 0 || settings.start == Start::disordered) &&
                            settings.until != Until::max_sweeps;
  if (should_decay && !has_decay(record)) return "every run reached max_sweeps before it decayed.";
  if (!record.complete()) return "";
  const Estimate found = mean_time(record, point.replicas);
  if (should_decay && !std::isnan(found.lower_bound)) {
    return may_get_trapped(settings)
               ? "with this start, runs can get trapped for far longer than the others take, so "
                 "runs that reached max_sweeps allow only a lower bound."
               : "too few runs decayed before max_sweeps to give more than a lower bound.";
  }
  const bool precise = found.relative_error() <= point.precision;
  if (point.precision > 0 && !precise && record.finished() < most_replicas(point)) {
    return "so many runs reached max_sweeps that adding runs would not give the precision.";
  }
  return "";
}

/// A seed droplet that dissolves leaves a run that waits for a new droplet, and a few such runs can
/// dominate the mean. They have been sampled if the times spread about as widely as waiting times
/// do, and if the mean does not rest on a handful of runs.
bool may_miss_dissolved_seeds(const PointRecord& record) {
  constexpr double kLeastSpread = 0.7;
  constexpr std::int64_t kFewestLongRuns = 10;
  const RunSettings& settings = record.settings();
  if (!record.complete() || !settings.has_metastable_phase() || !settings.has_seed_droplet()) {
    return false;
  }
  const Estimate found = mean_time(record, record.point().replicas);
  std::int64_t long_runs = 0;
  record.for_each_finished([&](std::int64_t, const Summary& run) {
    if (static_cast<double>(run.time) > found.mean) ++long_runs;
  });
  return found.error >= 0 &&
         (found.dispersion < kLeastSpread * found.mean || long_runs < kFewestLongRuns);
}

Advice advice_on_seed(const Point& point) {
  const std::string problem =
      "a run whose seed droplet dissolves must wait for a new droplet. Too few such runs were seen "
      "to know their share, so <t> may be far too short.";
  if (point.settings.until == Until::nucleation && can_use("ensemble", point)) {
    return {problem + " Use the ensemble, which finds them.", {"--method ensemble"}};
  }
  return {problem + " It is right if the time without the seed is not much longer."};
}

struct RunRow {
  RunName name;
  Summary summary;
  RunOrigin origin;

  void columns(auto&& column) {
    name.columns(column);
    column("time", summary.time);
    column("censored", summary.censored);
    column("sweeps", summary.sweeps);
    column("winner", summary.winner);
    column("relaxation_time", summary.relaxation_time);
    column("seconds", summary.seconds);
    origin.columns(column);
  }
};

void write_runs(std::int32_t point, const PointRecord& record, TableWriter& table) {
  record.for_each_finished([&](std::int64_t replica, const Summary& summary) {
    table.add(RunRow{{point, replica}, summary, RunOrigin::of(record, replica)});
  });
}

/// Where the droplet of a run began. Only runs that nucleated on a layout other than the default
/// one have such a row.
struct SiteRow {
  static constexpr const char* kPath = "nucleation_sites";

  RunName name;
  std::int32_t row = 0;
  std::int32_t column = 0;

  void columns(auto&& visit) {
    name.columns(visit);
    visit("row", row);
    visit("column", column);
  }
};

void write_sites(std::int32_t point, const PointRecord& record, TableWriter& table) {
  const int size = record.settings().model.size;
  for (const auto& [replica, extras] : record.extras()) {
    if (!record.is_finished(replica) || extras.result.empty()) continue;
    const auto site = static_cast<std::int32_t>(decode_as<std::int64_t>(extras.result));
    table.add(SiteRow{{point, replica}, site / size, site % size});
  }
}

void read_sites(const TableReader& file, std::span<PointRecord> records) {
  // Files before format 3 have only the default layout, and in them the name belongs to the user.
  const auto has_sites = [](const PointRecord& record) {
    return record.settings().method == "direct" && record.settings().layout != Layout{};
  };
  if (std::ranges::none_of(records, has_sites)) return;
  file.read<SiteRow>(SiteRow::kPath, [&](const SiteRow& site) {
    PointRecord& record = record_at(records, site.name.point);
    const std::int64_t size = record.settings().model.size;
    const auto [least, most] = std::minmax(site.row, site.column);
    if (!has_sites(record) || site.name.replica < 0 || least < 0 || most >= size) {
      throw DecodeError("the table nucleation_sites has a row that does not fit its point");
    }
    if (!record.is_finished(site.name.replica)) return;  // the user deleted that run
    record.attach(site.name.replica, {{}, {}, {}, encode(site.row * size + site.column)});
  });
}

void read_runs(const TableReader& file, std::span<PointRecord> records) {
  file.read<RunRow>("runs", [&](const RunRow& row) {
    record_at(records, row.name.point).finish(row.name.replica, row.summary);
  });
  read_sites(file, records);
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
         .access = member(&RunSettings::max_sweeps),
         .identifies = false,
         .resumable = true},
        {.key = "until",
         .help = "When a direct run ends (default nucleation)",
         .domain = words_of<Until>(),
         .access = member(&RunSettings::until)},
        {.key = "traces",
         .help = "For the first N replicas, record the fraction of sites in each state over "
                 "time (and of equal-state bonds, with --start disordered)",
         .domain = Count{0, kMaxRuns},
         .access = member(&Point::traces),
         .identifies = false,
         .resumable = true},
        {.key = "trace_every",
         .help = "Sweeps between the samples of a trace (default auto)",
         .domain = Count{1, kMaxSweeps, 0},
         .access = member(&RunSettings::trace_every),
         .identifies = false},
        {.key = "snapshots",
         .help = "Store the lattice at nucleation, for the first N direct runs",
         .domain = Count{0, kMaxRuns},
         .access = member(&Point::snapshots),
         .identifies = false,
         .resumable = true}};
  }

  void check(const RunSettings& settings) const override {
    if (settings.start == Start::disordered) check_from_disorder(settings);
    if (settings.max_sweeps > 0) return;
    if (settings.model.field == 0 && settings.start == Start::ordered) {
      refuse(
          "a run at h = 0 may never end; set max_sweeps (--max-sweeps), or leave that field out "
          "(if you typed 0,5 for 0.5, the decimal comma was read as the list 0, 5)");
    }
    if (settings.until == Until::max_sweeps) {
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
  [[nodiscard]] Quantity quantity() const override { return {}; }

  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    Estimate found = mean_time(record, runs);
    const RunSettings& settings = record.settings();
    const bool coarsens = settings.start == Start::disordered && may_get_trapped(settings);
    // The stopping rule asks for many smaller numbers of runs, and does not need the rate.
    // With a seed droplet, most late decays can still be those of the seed.
    if (runs == record.point().replicas && settings.has_metastable_phase() && !coarsens &&
        !settings.has_seed_droplet()) {
      add_late_rate(observations(record, runs), found);
    }
    return found;
  }

  [[nodiscard]] std::int64_t fewest_runs(const PointRecord& /*record*/) const override {
    return kFewestDirectRuns;
  }

  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    if (const std::string problem = endless_run_problem(record); !problem.empty()) {
      Advice advice{problem, remedies(record), true};
      advice.changes.emplace_back(kDrop);
      return {advice};
    }
    if (may_miss_dissolved_seeds(record)) return {advice_on_seed(record.point())};
    if (record.censored() == 0 && is_expensive_choice(record)) {
      return {{std::string(kSmallerLatticeHint),
               {fmt::format("--size {}", record.settings().model.size / 2)}}};
    }
    const std::string problem = record.censored() > 0 ? censoring_problem(record) : "";
    if (problem.empty()) return {};
    return {{problem + " A higher --max-sweeps continues the censored runs.", remedies(record)}};
  }

  [[nodiscard]] Storage storage() const override {
    return {.since = 1,
            .tables = {{"runs", "runs", columns_of<RunRow>(), write_runs},
                       {SiteRow::kPath, "nucleation-sites", columns_of<SiteRow>(), write_sites, 3}},
            .read = read_runs};
  }

  [[nodiscard]] Forecast forecast(const Point& point, double seconds) const override {
    return forecast_decay(point, DecayMethod::direct, seconds);
  }
};

}  // namespace
}  // namespace direct

const Method& direct_method() {
  static const direct::DirectMethod method;
  return method;
}

}  // namespace pottsnuc
