#include "input/scan.hpp"

#include <algorithm>

#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "methods/totals.hpp"
#include "points/limits.hpp"
#include "points/refuse.hpp"
#include "points/stopping.hpp"

namespace pottsnuc::input {
namespace {

double point_count(const Scan& scan) {
  double count = 1;
  for (const auto& [setting, values] : scan) count *= static_cast<double>(values.size());
  return count;
}

bool gives(const Scan& scan, std::string_view key) {
  return std::ranges::any_of(scan, [key](const auto& entry) {
    return entry.first->key == key || entry.first->instead_of == key;
  });
}

/// Works out the numbers of runs from what the user typed. On entry, max_replicas is the typed
/// number of replicas, or 0 if there was none.
Point with_run_counts(Point point) {
  point.chooser = chooser_named(point.settings.method) != nullptr ? point.settings.method : "";
  if (point.precision == 0 && point.max_replicas == 0) {
    point.precision = method_of(point.settings).default_precision();
  }
  if (point.precision == 0) point.max_replicas = 0;
  if (point.max_replicas == 1) {
    refuse(
        "a precision needs a standard error, and so at least 2 runs; raise replicas (--replicas)");
  }
  for (const Recording& recording : method_of(point.settings).recordings()) {
    recording.count.set(point, std::min(recording.wanted(point), most_replicas(point)));
  }
  return as_asked(point);
}

void join(Point& kept, const Point& repeat) {
  merge_requests(kept, repeat);
  kept.replicas = std::max(kept.replicas, repeat.replicas);
  kept = as_asked(kept);
  check_point(kept);
}

}  // namespace

std::span<const Setting* const> scan_order() {
  static const std::vector<const Setting*> order = [] {
    std::vector<const Setting*> rows;
    for (const Setting& setting : all_settings()) {
      if (!setting.key.empty()) rows.push_back(&setting);
    }
    std::stable_partition(rows.begin(), rows.end(), [](const Setting* row) {
      return row->key != "fields" && row->instead_of != "fields";
    });
    return rows;
  }();
  return order;
}

std::vector<Point> expand(const Scan& scan, const Point& base) {
  std::vector<Point> points{base};
  for (const Setting* const setting : scan_order()) {
    const auto found = scan.find(setting);
    if (found == scan.end()) continue;
    std::vector<Point> combined;
    combined.reserve(points.size() * found->second.size());
    for (const Point& point : points) {
      for (const Value& value : found->second) {
        setting->access.set(combined.emplace_back(point), value);
      }
    }
    points = std::move(combined);
  }
  return points;
}

void PointList::add(const Scan& scan) {
  const double count = point_count(scan);
  listed_points_ += count;
  if (listed_points_ > kMaxPoints) {
    refuse("the lists make {} points, and the limit is {}; shorten them", listed_points_,
           kMaxPoints);
  }
  for (const auto& [setting, values] : scan) {
    const auto* const list = std::get_if<std::vector<std::int64_t>>(values.data());
    listed_numbers_ += list == nullptr ? 0 : count * static_cast<double>(list->size());
    if (listed_numbers_ > kMaxListedNumbers) {
      refuse("the points have {} {} in all, and the limit is {}; leave them automatic",
             listed_numbers_, setting->key, kMaxListedNumbers);
    }
  }

  for (Point& point : expand(scan, {})) {
    for (const Setting& setting : all_settings()) {
      if (setting.why_refused && scan.contains(&setting)) {
        if (const std::string reason = setting.why_refused(point); !reason.empty()) {
          refuse("{}", reason);
        }
      }
      if (setting.if_missing && !gives(scan, setting.key) &&
          applies_to(setting, point.settings.method)) {
        setting.if_missing(point);
      }
    }
    add(std::move(point));
  }
}

void PointList::add(Point point) {
  point = with_run_counts(std::move(point));
  check_point(point);
  const auto [place, is_new] = places_.try_emplace(identity(point), points_.size());
  if (is_new) {
    points_.push_back(std::move(point));
  } else {
    join(points_[place->second], point);
  }
}

std::vector<Point> PointList::finish() && {
  Totals totals;
  for (const Point& point : points_) totals.add(point);
  totals.check({});
  return std::move(points_);
}

}  // namespace pottsnuc::input
