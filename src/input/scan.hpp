#pragma once

#include <optional>
#include <string>
#include <vector>

#include "campaign/point.hpp"

namespace pottsnuc::input {

/// The values of all keys. Its points are the combinations of the lists, the last varying fastest.
struct Scan {
  std::vector<int> q;
  std::vector<int> size;
  std::vector<double> temperature{Parameters{}.temperature};
  std::vector<Rule> rule{Parameters{}.rule};
  std::vector<Order> order{Parameters{}.order};
  std::vector<double> field;
  std::optional<KernelKind> kernel;  ///< if none is named, each point gets its usual one
  std::optional<std::int64_t> replicas;
  Point common;  ///< the rest

  std::optional<Seed> seed;
  std::string comment;

  bool operator==(const Scan&) const = default;
};

/// The scan of this point alone.
Scan scan_of(const Point& point);

}  // namespace pottsnuc::input
