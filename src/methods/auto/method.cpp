// Method auto: a probe chooses between direct runs and forward flux for each point.

#include "methods/auto/choice.hpp"
#include "methods/auto/probe_sampler.hpp"
#include "methods/decay_forecast.hpp"
#include "methods/ffs/ffs_estimate.hpp"
#include "methods/registry.hpp"
#include "points/refuse.hpp"

namespace pottsnuc {
namespace {

class AutoMethod final : public Chooser {
 public:
  [[nodiscard]] std::string_view name() const override { return "auto"; }
  [[nodiscard]] std::string_view summary() const override {
    return "the cheaper of direct and ffs";
  }

  [[nodiscard]] std::vector<Setting> settings() const override {
    std::vector<Setting> rows = method_named("direct").settings();
    for (Setting& row : method_named("ffs").settings()) rows.push_back(std::move(row));
    return rows;
  }

  void check(const RunSettings& settings) const override {
    method_named("direct").check(settings);
    if (settings.until != Until::nucleation) {
      refuse("until {} needs direct runs, which method {} may not choose; use method direct",
             name_of(settings.until), settings.method);
    }
    if (!settings.has_metastable_phase()) return;
    // Unlike ffs, auto accepts ffs_order_parameter = spins with a disordered start, because
    // released versions do.
    RunSettings any_order_parameter = settings;
    any_order_parameter.options.set(&FfsSettings::order_parameter, OrderParameter::automatic);
    method_named("ffs").check(any_order_parameter);
  }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return make_probe_sampler(settings);
  }
  [[nodiscard]] std::string stream(const RunSettings& settings) const override {
    return kernel_stream(settings);
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    return one_lattice_bytes(settings);
  }

  [[nodiscard]] std::string_view choose(const Point& point, ByteView probe) const override {
    const double precision = precision_for_choice(point.precision, point.replicas);
    return prefers_forward_flux(precision, decode_as<ProbeResult>(probe)) ? "ffs" : "direct";
  }

  [[nodiscard]] Forecast forecast(const Point& point, double seconds) const override {
    Forecast forecast = forecast_decay(point, DecayMethod::cheaper, seconds);
    // A probe makes one estimate and twice that work in direct runs, or about eight direct runs.
    forecast.probe_seconds = forecast.run_seconds * (forecast.method == "ffs" ? 3 : 8);
    return forecast;
  }
};

}  // namespace

const Method& auto_method() {
  static const AutoMethod method;
  return method;
}

}  // namespace pottsnuc
