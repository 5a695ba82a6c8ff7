#pragma once

#include <map>
#include <string_view>
#include "points/point.hpp"

namespace pottsnuc {

/// The sums over a campaign's points to which the limits of limits.hpp apply. They are doubles, so
/// that no input can make them overflow.
struct Totals {
  double points = 0;
  double runs = 0;
  double recorded_bytes = 0;
  std::map<std::string_view, double> recordings;  ///< by Recording::name

  /// Takes a point as it was asked for. The runs that a precision adds later do not count.
  void add(const Point& point);
  /// Raises each sum to that of `other`, where that is larger.
  void raise_to(const Totals& other);
  /// Throws InputError if a sum exceeds its limit. A sum may stay as large as it was `before`, so
  /// that a stored campaign can always be continued.
  void check(Totals before) const;
};

}  // namespace pottsnuc
