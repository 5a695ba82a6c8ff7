// Method fastest, also named auto: a probe chooses for each point among the methods that give ⟨t⟩.

#include "methods/all_settings.hpp"
#include "methods/direct/settings.hpp"
#include "methods/fastest/method_probe.hpp"
#include "methods/registry.hpp"
#include "points/refuse.hpp"

namespace pottsnuc {

namespace fastest {
namespace {

class FastestMethod final : public Chooser {
 public:
  FastestMethod(std::string_view name, std::string_view summary) : name_(name), summary_(summary) {}

  [[nodiscard]] std::string_view name() const override { return name_; }
  [[nodiscard]] std::string_view summary() const override { return summary_; }

  [[nodiscard]] std::vector<Setting> settings() const override {
    std::vector<Setting> rows = method_named("direct").settings();
    for (Setting& row : method_named("ffs").settings()) rows.push_back(std::move(row));
    return rows;
  }
  [[nodiscard]] std::span<const Recording> recordings() const override {
    return method_named("direct").recordings();
  }

  [[nodiscard]] Support supports() const override {
    return {.varying_field = true, .drawn_vacancies = true};
  }

  void check(const RunSettings& settings) const override {
    method_named("direct").check(settings);
    if (const Until until = DirectSettings::of(settings).until; until != Until::nucleation) {
      refuse("until {} needs direct runs, which method {} may not choose; use method direct",
             name_of(until), name_);
    }
    if (settings.has_metastable_phase()) method_named("ffs").check(settings);
  }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return make_probe(settings);
  }
  [[nodiscard]] std::string stream(const RunSettings& settings) const override {
    std::string names = "probe-3";
    for (const Method* const method : candidates(settings)) names += '+' + method->stream(settings);
    return names;
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    double bytes = 0;
    for (const Method* const method : candidates(settings)) {
      bytes += method->bytes_per_run(settings);
    }
    return bytes;
  }

  [[nodiscard]] std::vector<std::string> ranking(ByteView probe) const override {
    return decode_as<ProbeResult>(probe).ranking;
  }

  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    constexpr double kLongSeconds = 60;
    constexpr std::int64_t kManySweeps = 100'000'000'000;
    if (record.seconds() < kLongSeconds && record.longest_run() < kManySweeps) return {};
    const bool has_limit = DirectSettings::of(record.settings()).max_sweeps > 0;
    return {
        {"the trial runs that choose the method are taking long, and may never finish. At a very "
         "low temperature or in a very weak field every method is slow: name the method yourself, "
         "or drop the point.",
         {"--method ffs", has_limit ? "--method direct" : "--method direct --max-sweeps 1000000000",
          kDrop},
         true}};
  }

  [[nodiscard]] Forecast forecast(const Point& point, const Deadline& deadline) const override {
    const Trial probe =
        try_runs(point.settings, 1, deadline.part(0.75), precision_for_choice(point));
    if (probe.finished.empty()) {
      return {.method = std::string(name_),
              .basis = Forecast::Basis::lower_bound,
              .runs = likely_runs(point, kFewestRuns, 0),
              .probe_seconds = probe.seconds(),
              .remarks = {"the probe that chooses the method did not end in time."}};
    }
    const auto found = probe.finished.front().result<ProbeResult>();
    Point chosen = point;
    chosen.settings.method = found.ranking.front();
    Forecast rest = method_of(chosen.settings).forecast(chosen, deadline);
    if (rest.basis == Forecast::Basis::lower_bound) rest.mean = kUnknown;
    rest.probe_seconds = probe.seconds();
    return rest;
  }

 private:
  std::string_view name_;
  std::string_view summary_;
};

}  // namespace
}  // namespace fastest

const Method& fastest_method() {
  static const fastest::FastestMethod method("fastest",
                                             "the cheapest method that gives the nucleation time");
  return method;
}

const Method& auto_method() {
  static const fastest::FastestMethod method("auto", "another name for fastest");
  return method;
}

}  // namespace pottsnuc
