// Method fastest: a probe chooses among direct runs, forward flux and the ensemble for each point.

#include <utility>

#include "kernel/multispin/lattices.hpp"
#include "methods/fastest/fastest_choice.hpp"
#include "methods/fastest/probe.hpp"
#include "methods/registry.hpp"

namespace pottsnuc {

namespace fastest {
namespace {

class FastestMethod final : public Chooser {
 public:
  [[nodiscard]] std::string_view name() const override { return "fastest"; }
  [[nodiscard]] std::string_view summary() const override {
    return "the cheapest of direct, ffs and ensemble";
  }
  [[nodiscard]] std::vector<Setting> settings() const override {
    return method_named("auto").settings();
  }

  void check(const RunSettings& settings) const override { method_named("auto").check(settings); }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return make_probe(settings);
  }
  [[nodiscard]] std::string stream(const RunSettings& settings) const override {
    return kernel_stream(settings);
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    return one_lattice_bytes(settings) +
           (ensemble_competes(settings) ? multispin::bytes_needed(settings.model) : 0);
  }

  [[nodiscard]] std::string_view choose(const Point& point, ByteView probe) const override {
    return cheapest_method(point.settings, precision_for_choice(point.precision, point.replicas),
                           decode_as<Findings>(probe));
  }

  [[nodiscard]] Forecast forecast(const Point& point, double seconds) const override {
    if (!ensemble_competes(point.settings)) return method_named("auto").forecast(point, seconds);
    const Deadline deadline(seconds);
    Point by_ensemble = point;
    by_ensemble.settings.method = "ensemble";
    Forecast ensemble = method_named("ensemble").forecast(by_ensemble, seconds / 2);
    ensemble.probe_seconds = 4 * ensemble.run_seconds;
    if (point.settings.has_seed_droplet()) return ensemble;
    const Forecast other = method_named("auto").forecast(point, deadline.seconds_left());
    // A cost that is only a lower bound loses to one that is known.
    const auto rank = [](const Forecast& forecast) {
      return std::pair(forecast.basis == Forecast::Basis::lower_bound, forecast.core_seconds());
    };
    return rank(other) < rank(ensemble) ? other : ensemble;
  }
};

}  // namespace
}  // namespace fastest

const Method& fastest_method() {
  static const fastest::FastestMethod method;
  return method;
}

}  // namespace pottsnuc
