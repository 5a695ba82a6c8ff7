#pragma once

#include <map>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "points/setting.hpp"

namespace pottsnuc::input {

/// The values given for some rows of all_settings(). Its points are all their combinations.
using Scan = std::map<const Setting*, std::vector<Value>>;

/// The rows that users can give, from the one that varies slowest in a scan to the one that varies
/// fastest. That is the order of the table, except that the field comes last.
std::span<const Setting* const> scan_order();

/// The points of a scan, in order. Settings that the scan lacks are as in `base`.
std::vector<Point> expand(const Scan& scan, const Point& base);

/// Collects checked points in order, and joins repeated ones. Throws InputError.
class PointList {
 public:
  /// Adds new points. Settings that the scan lacks get their defaults.
  void add(const Scan& scan);
  /// Adds a point that has all its settings, with its replicas as the user typed them.
  void add(Point point);
  /// Checks the totals, and returns the points.
  std::vector<Point> finish() &&;

 private:
  std::vector<Point> points_;
  std::unordered_map<std::string, std::size_t> places_;
  // These include repeats. They are doubles because products of list lengths can exceed 2^64.
  double listed_points_ = 0;
  double listed_numbers_ = 0;
};

}  // namespace pottsnuc::input
