#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "input/keys.hpp"
#include "input/plan.hpp"

namespace pottsnuc {
namespace {

using input::Key;
using input::Scan;

/// Joins neighbours that differ in one list alone.
template <class List>
void join_along(List Scan::*list, std::vector<Scan>& scans) {
  std::vector<Scan> joined;
  List values;  // those of joined.back(), kept apart so that the rest can be compared
  for (Scan& scan : scans) {
    const auto value = (scan.*list).front();
    (scan.*list).clear();
    if (joined.empty() || joined.back() != scan) {
      if (!joined.empty()) (joined.back().*list).swap(values);
      joined.push_back(std::move(scan));
    }
    values.push_back(value);
  }
  if (!joined.empty()) joined.back().*list = std::move(values);
  scans = std::move(joined);
}

std::vector<Scan> scans_of(const std::vector<Point>& points) {
  std::vector<Scan> scans(points.size());
  std::transform(points.begin(), points.end(), scans.begin(), input::scan_of);
  // Going from the list that varies fastest to the slowest keeps the order of the points.
  join_along(&Scan::field, scans);
  join_along(&Scan::order, scans);
  join_along(&Scan::rule, scans);
  join_along(&Scan::temperature, scans);
  join_along(&Scan::size, scans);
  join_along(&Scan::q, scans);
  return scans;
}

std::string line(const Key& key, const Scan& scan) {
  const std::string value = key.write(scan);
  return value.empty() ? "" : std::string(key.about.name) + " = " + value + '\n';
}

}  // namespace

std::string to_toml(const Plan& plan) {
  Scan whole;
  whole.seed = plan.seed;
  whole.comment = plan.comment;
  const std::vector<Scan> scans = scans_of(plan.points);

  std::string top;
  std::vector<std::string> sections(scans.size());
  for (const Key& key : input::keys()) {
    if (key.scope == input::Scope::campaign) top += line(key, whole);
    std::vector<std::pair<std::size_t, std::string>> lines;
    for (std::size_t index = 0; index < scans.size(); ++index) {
      if (key.applies_to(scans[index].common.settings.method))
        lines.emplace_back(index, line(key, scans[index]));
    }
    const auto differs = [&lines](const auto& other) { return other.second != lines[0].second; };
    if (std::any_of(lines.begin(), lines.end(), differs)) {
      for (const auto& [index, text] : lines) sections[index] += text;
    } else if (!lines.empty()) {
      top += lines[0].second;
    }
  }
  if (scans.size() > 1) {
    for (const std::string& section : sections) top += "\n[[scan]]\n" + section;
  }
  return top;
}

}  // namespace pottsnuc
