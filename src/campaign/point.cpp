#include "campaign/point.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "campaign/precision.hpp"

namespace pottsnuc {

Point as_asked(Point point) {
  if (point.automatic) point.settings.method = Method::automatic;
  if (point.precision > 0) point.replicas = opening_replicas(point);
  return point;
}

Point with_method(Point point, Method method) {
  RunSettings& settings = point.settings;
  settings.method = method;
  point.automatic = method == Method::automatic;
  if (method != Method::direct) settings.until = Until::nucleation;
  if (!may_run(method, Method::ffs)) settings.ffs = {};
  if (!may_run(method, Method::direct)) {
    settings.max_sweeps = settings.trace_every = point.traces = point.snapshots = 0;
  }
  return point;
}

void widen(Point& kept, const Point& other) {
  if (limit_exceeds(other.settings.max_sweeps, kept.settings.max_sweeps)) {
    kept.settings.max_sweeps = other.settings.max_sweeps;
  }
  kept.traces = std::max(kept.traces, other.traces);
  kept.snapshots = std::max(kept.snapshots, other.snapshots);
  kept.dropped = kept.dropped && other.dropped;
  if (other.precision == 0) return;
  if (kept.precision == 0 || limit_exceeds(other.max_replicas, kept.max_replicas)) {
    kept.max_replicas = other.max_replicas;
  }
  if (kept.precision == 0 || other.precision < kept.precision) kept.precision = other.precision;
}

std::vector<Setting> identity_settings(const Point& point) {
  const RunSettings settings = as_asked(point).settings;
  const Parameters& model = settings.model;
  const auto word = [](auto value) { return std::string(name_of(value)); };
  std::vector<Setting> list{{"q", fmt::to_string(model.q)},
                            {"size", fmt::to_string(model.size)},
                            {"temperature", fmt::to_string(model.temperature)},
                            {"field", fmt::to_string(model.field + 0.0)},
                            {"rule", word(model.rule)},
                            {"order", word(model.order)},
                            {"method", word(settings.method)},
                            {"threshold", fmt::to_string(settings.threshold)},
                            {"until", word(settings.until)},
                            {"kernel", word(settings.kernel)},
                            {"rng", word(settings.generator)},
                            {"start", word(settings.start)}};
  if (may_run(settings.method, Method::ffs)) {
    const FfsSettings& ffs = settings.ffs;
    list.insert(list.end(),
                {{"ffs_order_parameter", word(ffs.order_parameter)},
                 {"ffs_basin", fmt::to_string(ffs.basin)},
                 {"ffs_interfaces", fmt::format("[{}]", fmt::join(ffs.interfaces, ","))},
                 {"ffs_trials", fmt::to_string(ffs.trials)},
                 {"ffs_droplets", fmt::to_string(ffs.droplets)}});
  }
  return list;
}

std::string identity(const Point& point) {
  std::string text;
  for (const Setting& setting : identity_settings(point)) text += setting.value + ' ';
  return text;
}

KernelKind usual_kernel(const RunSettings& settings) {
  const bool melted =
      settings.start == Start::disordered && settings.model.order == Order::sequential;
  return melted ? KernelKind::dense : KernelKind::fast;
}

std::string describe(const RunSettings& settings) {
  const Parameters& model = settings.model;
  std::string text = fmt::format("q={} L={} T/Tc={:g} h={:g} {}", model.q, model.size,
                                 model.temperature, model.field, name_of(model.rule));
  const RunSettings usual;
  const auto add_if_unusual = [&](auto value, auto usual_value, std::string_view prefix) {
    if (value != usual_value) text += fmt::format(" {}{}", prefix, name_of(value));
  };
  add_if_unusual(model.order, usual.model.order, "");
  add_if_unusual(settings.start, usual.start, "");
  add_if_unusual(settings.method, usual.method, "");
  add_if_unusual(settings.until, usual.until, "until=");
  add_if_unusual(settings.kernel, usual_kernel(settings), "");
  add_if_unusual(settings.generator, usual.generator, "");
  if (settings.threshold != usual.threshold)
    text += fmt::format(" threshold={}", settings.threshold);
  return text;
}

}  // namespace pottsnuc
