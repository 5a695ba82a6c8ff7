// Method growth: each run plants one droplet and measures how fast it grows.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "methods/all_settings.hpp"
#include "methods/growth/growth_estimate.hpp"
#include "methods/growth/growth_sampler.hpp"
#include "methods/method.hpp"
#include "points/refuse.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {

namespace growth {
namespace {

bool was_lost(const GrowthEstimate& droplet) { return std::isnan(droplet.coefficient); }

class GrowthMethod final : public Method {
 public:
  [[nodiscard]] std::string_view name() const override { return "growth"; }
  [[nodiscard]] std::string_view summary() const override {
    return "how fast a planted droplet grows";
  }
  [[nodiscard]] std::vector<Setting> settings() const override { return {}; }

  void check(const RunSettings& settings) const override {
    const Parameters& model = settings.model;
    if (settings.start == Start::disordered) {
      refuse(
          "method growth plants a droplet in an ordered lattice, so it cannot start from disorder; "
          "choose method direct, ffs or auto, or start ordered");
    }
    if (settings.layout.boundary == Boundary::open) {
      refuse(
          "method growth follows a droplet in the bulk, and with boundary open it would meet an "
          "edge; choose boundary helical or periodic");
    }
    if (!settings.layout.lattice.empty() || !settings.layout.pinned.empty()) {
      refuse(
          "method growth plants its own droplet in a uniform lattice, and impurities would distort "
          "it; leave out lattice and pinned, or choose method direct");
    }
    if (model.field == 0) {
      refuse("method growth needs a nonzero field, because no droplet grows at h = 0");
    }
    if (model.temperature >= 1) {
      refuse("at T/Tc = {} there are no droplets; method growth needs a temperature below 1",
             model.temperature);
    }
    if (const int least = least_growth_size(model); least > kMaxSize) {
      refuse("at h = {:g} no lattice has room for a droplet to grow; use a stronger field",
             model.field);
    } else if (model.size < least) {
      refuse(
          "{}: the droplet has no room to grow; use a size of {} or more, and {} for a reliable "
          "growth coefficient G",
          describe(settings), least, std::min(3 * least, kMaxSize));
    }
  }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return make_growth_sampler(settings);
  }
  [[nodiscard]] std::string stream(const RunSettings& settings) const override {
    return kernel_stream(settings);
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    return one_lattice_bytes(settings);
  }
  [[nodiscard]] Quantity quantity() const override {
    return {"G", "the area of a droplet grows as G t^2"};
  }

  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    Moments coefficients;
    for (const GrowthEstimate& droplet : record.results<GrowthEstimate>(runs)) {
      if (!was_lost(droplet)) coefficients.add(droplet.coefficient);
    }
    return coefficients.result();
  }

  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    const RunSettings& settings = record.settings();
    const auto droplets = record.results<GrowthEstimate>();
    std::vector<Advice> advice;
    if (share_of(droplets, &GrowthEstimate::small_lattice) > 0.5) {
      advice.push_back(
          {"the droplet spans the lattice while its curvature still slows it, so G is rough. Use a "
           "larger size.",
           {larger_size(settings)}});
    }
    if (share_of(droplets, &GrowthEstimate::crowded) > 0.5) {
      advice.push_back(
          {"other droplets form all around the planted one, so G is not that of one droplet. Use a "
           "weaker field.",
           {fmt::format("--fields {:.3g} {}", settings.model.field * 2 / 3,
                        larger_size(settings))}});
    }
    if (share_of(droplets, was_lost) > 0) {
      advice.push_back(
          {"some droplets shrank away, or filled the lattice too soon to be measured, and G leaves "
           "them out. Use a larger size or a weaker field.",
           {larger_size(settings)}});
    }
    return advice;
  }

  [[nodiscard]] Storage storage() const override {
    return StorageOf<GrowthEstimate>("growth/estimates", "growth").since(2);
  }

  [[nodiscard]] Forecast forecast(const Point& point, double seconds) const override {
    constexpr int kUsualTrialSize = 256;
    constexpr double kUsualSpread = 0.1;
    // A smaller lattice is tried, but one that still gives the droplet room to grow.
    RunSettings small = point.settings;
    small.model.size =
        std::min(small.model.size, std::max(kUsualTrialSize, 2 * least_growth_size(small.model)));
    const Trial trial = try_runs(small, 2, seconds);
    Forecast forecast{.method = "growth",
                      .basis = Forecast::Basis::lower_bound,
                      .runs = likely_runs(point, kFewestRuns, kUsualSpread),
                      .run_seconds = trial.seconds};
    const double ratio = static_cast<double>(point.settings.model.size) / small.model.size;
    if (trial.finished.empty()) {
      forecast.run_seconds *= ratio;
      return forecast;
    }
    forecast.basis = ratio > 1 ? Forecast::Basis::rough : Forecast::Basis::sound;
    forecast.mean = trial.finished[0].result<GrowthEstimate>().coefficient;
    // The sweeps grow as L, and the cost of one grows as L to L².
    forecast.run_seconds *= std::pow(ratio, 2.5) / static_cast<double>(trial.finished.size());
    return forecast;
  }
};

}  // namespace
}  // namespace growth

const Method& growth_method() {
  static const growth::GrowthMethod method;
  return method;
}

}  // namespace pottsnuc
