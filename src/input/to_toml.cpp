// Writes a plan as a TOML file.

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <sstream>

#include "input/keys.hpp"
#include "input/lattice_file.hpp"
#include "input/plan.hpp"
#include "input/scan.hpp"
#include "methods/all_settings.hpp"

namespace pottsnuc {

namespace input {
namespace {

std::string toml_string(const std::string& text) {
  std::ostringstream out;
  out << toml::toml_formatter(toml::value(text), toml::format_flags::allow_unicode_strings);
  return out.str();
}

/// A single item is written without brackets, and a long list is wrapped.
template <class Item>
std::string toml_list(const std::vector<Item>& items, const auto& to_text) {
  constexpr std::size_t kLineLength = 76;
  if (items.size() == 1) return to_text(items.front());
  std::string text = "[";
  std::size_t line_start = 0;
  for (const Item& item : items) {
    const std::string next = to_text(item);
    const bool wrap = text.size() - line_start + next.size() > kLineLength;
    if (wrap) line_start = text.size();
    if (&item != items.data()) text += wrap ? ",\n  " : ", ";
    text += next;
  }
  return text + ']';
}

std::string toml_value(const Setting& setting, const Value& value) {
  const auto number = [](auto amount) { return fmt::to_string(amount); };
  return std::visit(
      Overloaded{number, [](const std::string& word) { return toml_string(word); },
                 [&](const std::vector<std::int64_t>& list) { return toml_list(list, number); },
                 [&](const Grid& grid) {
                   return toml_string(grid_text(grid, std::get<SiteValues>(setting.domain)));
                 }},
      value);
}

std::string toml_line(const Setting& setting, const std::vector<Value>& values) {
  const auto to_text = [&](const Value& value) { return toml_value(setting, value); };
  return fmt::format("{} = {}\n", setting.key, toml_list(values, to_text));
}

/// Consecutive points that one [[scan]] describes.
struct TomlScan {
  std::span<const Point> points;
  Scan values;
};

/// Joins neighbouring scans that differ in this setting alone.
void join_along(const Setting* setting, std::vector<TomlScan>& scans) {
  std::vector<TomlScan> joined;
  std::vector<std::vector<Value>> lists;  // kept apart, so that the other settings can be compared
  for (TomlScan& scan : scans) {
    Value value = std::move(scan.values.extract(setting).mapped().front());
    if (!joined.empty() && joined.back().values == scan.values) {
      std::span<const Point>& points = joined.back().points;
      points = {points.data(), points.size() + scan.points.size()};
    } else {
      joined.push_back(std::move(scan));
      lists.emplace_back();
    }
    lists.back().push_back(std::move(value));
  }
  for (std::size_t index = 0; index < joined.size(); ++index) {
    joined[index].values[setting] = std::move(lists[index]);
  }
  scans = std::move(joined);
}

std::vector<TomlScan> scans_of(const std::vector<Point>& points) {
  std::vector<TomlScan> scans;
  for (const Point& point : points) {
    Scan values;
    for (const Setting* const setting : scan_order()) {
      if (setting->instead_of.empty()) values[setting] = {setting->access.get(point)};
    }
    scans.push_back({{&point, 1}, std::move(values)});
  }
  // Going from the setting that varies fastest to the slowest keeps the order of the points.
  for (auto row = scan_order().rbegin(); row != scan_order().rend(); ++row) {
    if ((*row)->scans && (*row)->instead_of.empty()) join_along(*row, scans);
  }
  return scans;
}

/// Whether to leave the setting out: it is unset, or its default stands for "none" or "auto".
bool can_be_omitted(const Setting& setting, const std::vector<Value>& values) {
  if (values.size() > 1) return false;
  const Value& value = values.front();
  const auto* const count = std::get_if<Count>(&setting.domain);
  const bool is_nothing = value == Value(count != nullptr ? count->automatic.value_or(0) : 0) ||
                          value == Value(false) || value_text(value).empty() ||
                          (!std::holds_alternative<Real>(setting.domain) &&
                           !std::holds_alternative<Share>(setting.domain) && value == Value(0.0));
  return !setting.accepts(value) || (value == setting.default_value() && is_nothing);
}

/// The scan's list for `setting` in the units of `other`, if numbers of up to 15 digits give
/// exactly the same points.
std::optional<std::vector<Value>> in_units_of(const Setting& other, const Setting& setting,
                                              const TomlScan& scan) {
  std::vector<Value> converted;
  Point point = scan.points.front();
  for (const Value& value : scan.values.at(&setting)) {
    setting.access.set(point, value);
    const double exact = std::get<double>(other.access.get(point));
    converted.emplace_back(std::strtod(fmt::format("{:.15g}", exact).c_str(), nullptr));
    if (!(std::abs(exact) < 1e100) || !other.accepts(converted.back())) return std::nullopt;
  }
  Scan changed = scan.values;
  changed.erase(&setting);
  changed[&other] = converted;
  if (expand(changed, {}) != expand(scan.values, {})) return std::nullopt;
  return converted;
}

/// The line for one setting, in the units that make its values shortest.
std::string shortest_line(const Setting& setting, const TomlScan& scan) {
  const std::vector<Value>& values = scan.values.at(&setting);
  if (can_be_omitted(setting, values)) return "";
  std::string line = toml_line(setting, values);
  const bool is_refused = setting.why_refused && !setting.why_refused(scan.points.front()).empty();
  std::size_t length = is_refused ? std::string::npos : line.size() - setting.key.size();
  for (const Setting& other : all_settings()) {
    if (other.instead_of != setting.key) continue;
    const auto converted = in_units_of(other, setting, scan);
    if (!converted) continue;
    const std::string other_line = toml_line(other, *converted);
    if (other_line.size() - other.key.size() < length) {
      line = other_line;
      length = line.size() - other.key.size();
    }
  }
  return line;
}

std::string campaign_line(std::string_view key, const Plan& plan) {
  if (key == "comment") {
    return plan.comment.empty() ? "" : fmt::format("comment = {}\n", toml_string(plan.comment));
  }
  if (!plan.seed) return "";
  // A TOML integer is signed, so a larger seed goes in quotes.
  const auto seed = static_cast<std::uint64_t>(*plan.seed);
  const char* const quote = seed > std::numeric_limits<std::int64_t>::max() ? "\"" : "";
  return fmt::format("seed = {1}{0}{1}\n", seed, quote);
}

}  // namespace
}  // namespace input

std::string to_toml(const Plan& plan) {
  const std::vector<input::TomlScan> scans = input::scans_of(plan.points);
  std::string top;
  std::vector<std::string> sections(scans.size());
  for (const input::Key& key : input::keys()) {
    if (key.setting == nullptr) top += input::campaign_line(key.name, plan);
    if (key.setting == nullptr || !key.setting->instead_of.empty()) continue;

    std::vector<std::pair<std::size_t, std::string>> lines;
    for (std::size_t index = 0; index < scans.size(); ++index) {
      if (applies_to(*key.setting, scans[index].points.front().settings.method)) {
        lines.emplace_back(index, input::shortest_line(*key.setting, scans[index]));
      }
    }
    // A line that all scans share is written once, at the top.
    const auto differs = [&lines](const auto& other) { return other.second != lines[0].second; };
    if (std::ranges::any_of(lines, differs)) {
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
