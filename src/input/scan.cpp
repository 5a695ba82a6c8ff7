#include "input/scan.hpp"

#include <utility>

namespace pottsnuc::input {

Scan scan_of(const Point& point) {
  const Parameters& model = point.settings.model;
  Scan scan;
  scan.q = {model.q};
  scan.size = {model.size};
  scan.temperature = {model.temperature};
  scan.rule = {model.rule};
  scan.order = {model.order};
  scan.field = {model.field};
  scan.common = point;
  scan.common.settings.model = {};
  scan.kernel = std::exchange(scan.common.settings.kernel, {});
  const std::int64_t replicas = point.precision > 0 ? point.max_replicas : point.replicas;
  if (replicas > 0) scan.replicas = replicas;
  scan.common.replicas = scan.common.max_replicas = 0;
  return scan;
}

}  // namespace pottsnuc::input
