#include "methods/all_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "methods/check_model.hpp"
#include "methods/registry.hpp"
#include "points/refuse.hpp"

namespace pottsnuc {
namespace {

/// The rows that say which method a point has. Their values come from the registry.
std::vector<Setting> method_rows() {
  Word names;
  Word choosers{{""}};
  static std::string help = "How to measure (default direct):";
  for (const Method* const method : methods()) {
    names.names.push_back(method->name());
    if (chooser_named(method->name()) != nullptr) choosers.names.push_back(method->name());
    help += fmt::format("\n{}: {}", method->name(), method->summary());
  }
  return {{.key = "method",
           .help = help,
           .domain = names,
           .access = member(&RunSettings::method),
           .resumable = true},
          {.column = "chooser",
           .domain = choosers,
           .access = member(&Point::chooser),
           .identifies = false}};
}

struct SettingsTable {
  SettingsTable() : rows(common_settings()) {
    const auto after_start = std::ranges::find(rows, "start", &Setting::key) + 1;
    const std::vector<Setting> about_method = method_rows();
    rows.insert(after_start, about_method.begin(), about_method.end());
    users.resize(rows.size());
    for (const Method* const method : methods()) {
      for (Setting& setting : method->settings()) {
        const auto index = static_cast<std::size_t>(
            std::ranges::find(rows, setting.name(), &Setting::name) - rows.begin());
        if (index == rows.size()) rows.push_back(std::move(setting));
        users.resize(rows.size());
        users[index].insert(method->name());
      }
    }
  }

  std::vector<Setting> rows;
  std::vector<std::set<std::string_view>> users;  ///< of each row; empty if all methods use it
};

const SettingsTable& settings_table() {
  static const SettingsTable table;
  return table;
}

/// The methods that use a row of the table. It is empty if all of them do.
const std::set<std::string_view>& users_of(const Setting& setting) {
  const SettingsTable& table = settings_table();
  return table.users[static_cast<std::size_t>(&setting - table.rows.data())];
}

bool is_identifying(const Setting& setting) {
  return setting.identifies && !setting.column.empty();
}

/// Whether the setting has the value that it would get if the user left it out.
bool has_usual_value(const Setting& setting, const Point& point) {
  if (!setting.if_missing) return setting.is_default_in(point);
  Point usual = point;
  setting.if_missing(usual);
  return usual == point;
}

}  // namespace

std::span<const Setting> all_settings() { return settings_table().rows; }

const Setting* find_setting(std::string_view key) {
  const auto found = std::ranges::find(all_settings(), key, &Setting::key);
  return key.empty() || found == all_settings().end() ? nullptr : &*found;
}

bool applies_to(const Setting& setting, std::string_view method) {
  const auto& users = users_of(setting);
  return users.empty() || users.contains(method);
}

Point with_method(Point point, std::string_view method) {
  point.settings.method = method;
  point.chooser = chooser_named(method) != nullptr ? point.settings.method : "";
  for (const Setting& setting : all_settings()) {
    if (!applies_to(setting, point.settings.method)) {
      setting.access.set(point, setting.default_value());
    }
  }
  return point;
}

Point as_asked(Point point) {
  if (!point.chooser.empty()) point.settings.method = point.chooser;
  if (point.precision == 0) return point;
  std::int64_t first = method_of(point.settings).first_runs();
  for (const Recording& recording : method_of(point.settings).recordings()) {
    first = std::max(first, recording.wanted(point));
  }
  point.replicas = std::min(most_replicas(point), first);
  return point;
}

void combine_settings(Point& kept, const Point& other) {
  for (const Setting& setting : all_settings()) {
    if (!setting.combine) continue;
    setting.access.set(kept, setting.combine(setting.access.get(kept), setting.access.get(other)));
  }
}

void merge_requests(Point& kept, const Point& other) {
  combine_settings(kept, other);
  if (kept.label.empty()) kept.label = other.label;
  kept.dropped = kept.dropped && other.dropped;
  kept.ising_units = kept.ising_units || other.ising_units;
  if (other.precision == 0) return;
  if (kept.precision == 0 || limit_exceeds(other.max_replicas, kept.max_replicas)) {
    kept.max_replicas = other.max_replicas;
  }
  if (kept.precision == 0 || other.precision < kept.precision) kept.precision = other.precision;
}

std::vector<NamedValue> identity_settings(const Point& point) {
  // The chooser has two names, which give the same point.
  const std::string& method = point.settings.method;
  const Point resolved = point.chooser.empty()
                             ? point
                             : with_method(point, method == point.chooser ? "fastest" : method);
  std::vector<NamedValue> values;
  for (const Setting& setting : all_settings()) {
    if (is_identifying(setting)) {
      values.push_back({setting.column, value_text(setting.access.get(resolved))});
    }
  }
  return values;
}

std::string identity(const Point& point) {
  std::string text;
  for (const NamedValue& value : identity_settings(point)) text += value.text + ';';
  return text;
}

Seed stream_seed(Seed seed, const RunSettings& settings) {
  const Point point{settings};
  std::string text;
  for (const Setting& setting : all_settings()) {
    if (setting.changes_streams && !has_usual_value(setting, point)) {
      text += fmt::format("{}={};", setting.column, value_text(setting.access.get(point)));
    }
  }
  // The hash of no text is 0.
  return Seed{static_cast<std::uint64_t>(seed) ^ Grid({text.begin(), text.end()}).digest()};
}

std::string describe(const Point& point, bool all_digits) {
  const RunSettings& settings = point.settings;
  constexpr std::size_t kLongestValue = 10;
  static const std::set<std::string_view> always_shown{"q",        "size",  "shape", "temperature",
                                                       "coupling", "field", "rule"};
  const Parameters& model = settings.model;
  const auto real = [all_digits](double value) {
    return all_digits ? fmt::to_string(value) : fmt::format("{:g}", value);
  };
  const std::string heat = has_known_transition(model) ? "T/Tc=" + real(model.temperature)
                                                       : "K=" + real(bond_energy(model) / 2);
  std::string text = fmt::format("q={} L={} {} h={} {}", model.q, size_text(model), heat,
                                 real(model.field), name_of(model.rule));
  if (!point.label.empty()) text += ' ' + point.label;
  for (const Setting& setting : all_settings()) {
    if (!point.label.empty() && std::holds_alternative<SiteValues>(setting.domain)) continue;
    if (!is_identifying(setting) || always_shown.contains(setting.column) ||
        has_usual_value(setting, point)) {
      continue;
    }
    const std::string value = value_text(setting.access.get(point));
    if (users_of(setting).empty() && std::holds_alternative<Word>(setting.domain)) {
      // "square" alone could be the geometry or the waveform.
      text += ' ' + value + (value == "square" ? " wave" : "");
    } else if (value.size() <= kLongestValue ||
               (setting.scans && !std::holds_alternative<SiteValues>(setting.domain)) ||
               std::holds_alternative<Share>(setting.domain)) {
      text += fmt::format(" {}={}", setting.column, value);
    } else {
      text += fmt::format(" {}={}...", setting.column, value.substr(0, kLongestValue - 4));
    }
  }
  return text;
}

void check_point(const Point& point) {
  const RunSettings& settings = point.settings;
  if (point.ising_units && settings.model.q != 2) {
    refuse("Ising units need q = 2, and q is {}; use temperature and fields instead",
           settings.model.q);
  }
  check_model(settings);
  if (const auto reason =
          why_unsupported(settings.model, settings.kernel, settings.generator, settings.layout)) {
    refuse("{}", *reason);
  }
  check_support(method_of(settings), settings);
  method_of(settings).check(settings);
}

bool can_use(std::string_view method, const Point& point) {
  try {
    check_point(with_method(point, method));
  } catch (const InputError&) {
    return false;
  }
  return true;
}

}  // namespace pottsnuc
