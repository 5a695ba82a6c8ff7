#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "input/scan.hpp"

namespace pottsnuc::input {

/// Expands scans into checked points, in order, joining repeated ones. Throws InputError.
class PointList {
 public:
  void add(const Scan& scan);
  /// Checks the totals, and gives up the points.
  std::vector<Point> finish() &&;

 private:
  void add(Point point);

  std::vector<Point> points_;
  std::unordered_map<std::string, std::size_t> places_;
  double listed_ = 0;  ///< repeats included; a double, since products of lists can pass 2^64
  double interfaces_ = 0;
};

}  // namespace pottsnuc::input
