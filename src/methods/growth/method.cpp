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

constexpr Quantity kStallWidth{"stall_width"};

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
          "choose method direct, ffs or fastest, or start ordered");
    }
    if (settings.layout.boundary == Boundary::open) {
      refuse(
          "method growth follows a droplet in the bulk, and with boundary open it would meet an "
          "edge; choose boundary helical or periodic");
    }
    if (!is_regular_square(model)) {
      refuse(
          "method growth and its droplet theory are for the L x L square lattice, and this is a {} "
          "one of size {}; use method large-lattice or fastest",
          lattice_type(model).name, size_text(model));
    }
    if (settings.layout.has_grids()) {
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
  [[nodiscard]] Quantity main_quantity() const override {
    return {kMean.name, true, "G", "the area of a droplet grows as G t^2"};
  }

  [[nodiscard]] std::vector<Quantity> quantities() const override { return {kStallWidth}; }

  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    const RunSettings& settings = record.settings();
    const auto droplets = record.results<GrowthEstimate>(runs);
    Moments coefficients;
    Moments widths;
    for (const GrowthEstimate& droplet : droplets) {
      if (was_lost(droplet)) continue;
      coefficients.add(droplet.coefficient);
      widths.add(droplet.stall_width);
    }
    Estimate found = coefficients.estimate();
    found.set(kStallWidth, widths.result().mean, widths.result().error);
    const auto withhold = [&found](const char* reason, std::string change) {
      found.withhold({kMean, kStallWidth}, {reason, {std::move(change)}});
    };
    if (share_of(droplets, &GrowthEstimate::crowded) > 0.5) {
      withhold(
          "other droplets form all around the planted one, so the growth is not that of one "
          "droplet. Use a weaker field.",
          fmt::format("--fields {:.3g} {}", settings.model.field * 2 / 3, larger_size(settings)));
    }
    if (share_of(droplets, &GrowthEstimate::small_lattice) > 0.5) {
      withhold(
          "the droplet spans the lattice while its curvature still slows it. Use a larger size.",
          larger_size(settings));
    }
    // The slowest and the fastest droplets are the ones lost. Leaving out a share p of them shifts
    // the mean by about 2p standard deviations, which must stay under half of the error.
    const double lost = share_of(droplets, was_lost);
    if (4 * lost * std::sqrt(static_cast<double>(droplets.size())) > 1) {
      withhold(
          "droplets shrank away, or filled the lattice too soon to be measured, and the others are "
          "not typical. Use a larger size or a weaker field.",
          larger_size(settings));
    }
    return found;
  }

  [[nodiscard]] Storage storage() const override {
    return StorageOf<GrowthEstimate>("growth/estimates", "growth").build();
  }

  [[nodiscard]] Outlook outlook(const RunSettings& /*settings*/,
                                std::span<const Outcome> runs) const override {
    constexpr double kUsualSpread = 0.1;
    return {.mean = runs.front().result<GrowthEstimate>().coefficient, .spread = kUsualSpread};
  }

  [[nodiscard]] Forecast forecast(const Point& point, const Deadline& deadline) const override {
    constexpr int kUsualTrialSize = 256;
    // A smaller lattice is tried, but one that still gives the droplet room to grow.
    Point small = point;
    Parameters& model = small.settings.model;
    model.size = std::min(model.size, std::max(kUsualTrialSize, 2 * least_growth_size(model)));
    Forecast found = Method::forecast(small, deadline);
    const double ratio = static_cast<double>(point.settings.model.size) / model.size;
    if (ratio > 1) found.basis = std::max(found.basis, Forecast::Basis::rough);
    // The sweeps grow as L, and the cost of one grows as L to L².
    found.run_seconds *= std::pow(ratio, found.basis == Forecast::Basis::lower_bound ? 1 : 2.5);
    return found;
  }
};

}  // namespace
}  // namespace growth

const Method& growth_method() {
  static const growth::GrowthMethod method;
  return method;
}

}  // namespace pottsnuc
