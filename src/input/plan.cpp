#include "input/plan.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "input/keys.hpp"
#include "input/lattice_file.hpp"
#include "input/scan.hpp"
#include "input/text.hpp"
#include "input/toml_file.hpp"
#include "input/values.hpp"
#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "points/refuse.hpp"

namespace pottsnuc {

namespace input {
namespace {

/// An entry whose key and value have been checked.
struct CheckedEntry {
  const Key* key;
  const Entry* entry;
  std::vector<Value> values{};       ///< empty for a key of the whole campaign
  std::vector<LatticeFile> files{};  ///< where the values came from, if they are lattices

  [[nodiscard]] std::string where() const {
    if (entry->place.empty()) return "--" + spelled_with('-', key->name);
    return fmt::format("{}: {}", entry->place, key->name);
  }
  [[nodiscard]] bool applies(std::string_view method) const {
    return key->setting != nullptr && applies_to(*key->setting, method);
  }
  /// A key may be given for a method that does not use it, if it has its default value.
  [[nodiscard]] bool is_default() const {
    return values == std::vector{key->setting->default_value()};
  }
  [[nodiscard]] bool is_list_of_reals() const {
    const Setting* const setting = key->setting;
    return setting != nullptr && setting->scans &&
           (std::holds_alternative<Real>(setting->domain) ||
            std::holds_alternative<Reciprocal>(setting->domain));
  }
};

/// The entries of one source (the options, one scan or the top of a file), by the setting they
/// give. fields and inverse_fields, for example, give the same setting.
using Layer = std::map<std::string_view, CheckedEntry>;

void warn_of_commas(const Layer& layer, std::vector<std::string>& warnings) {
  for (const auto& [name, given] : layer) {
    if (!given.is_list_of_reals() || !has_ambiguous_comma(given.entry->text)) continue;
    warnings.push_back(fmt::format(
        "{}: {} is read as {} values; {}. A space after each comma marks a list.", given.where(),
        in_quotes(given.entry->text), given.values.size(), kCommaAdvice));
  }
}

void read_campaign_key(const CheckedEntry& given, Plan& plan) {
  if (given.key->name == "seed") {
    plan.seed = read_seed(given.entry->text);
  } else {
    plan.comment = read_comment(given.entry->text);
  }
}

CheckedEntry read_entry(const Entry& entry, LatticeReader& lattices) {
  CheckedEntry given{.key = &find_key(entry), .entry = &entry};
  const Setting* const setting = given.key->setting;
  const auto* const sites =
      setting == nullptr ? nullptr : std::get_if<SiteValues>(&setting->domain);
  try {
    if (sites != nullptr) {
      given.files = lattices.read(entry, *sites);
      for (const LatticeFile& file : given.files) given.values.emplace_back(file.grid);
    } else if (setting != nullptr) {
      given.values = read_values(*setting, entry.text);
    } else {
      Plan unused;
      read_campaign_key(given, unused);
    }
  } catch (const InputError& error) {
    const bool comma = sites == nullptr && has_ambiguous_comma(entry.text);
    refuse("{}: {}{}{}", given.where(), error.what(), comma ? "; " : "", comma ? kCommaAdvice : "");
  }
  return given;
}

Layer to_layer(const std::vector<Entry>& entries, LatticeReader& lattices) {
  Layer layer;
  for (const Entry& entry : entries) {
    const CheckedEntry given = read_entry(entry, lattices);
    const Setting* const setting = given.key->setting;
    const bool stands_in = setting != nullptr && !setting->instead_of.empty();
    const auto [other, is_new] =
        layer.emplace(stands_in ? setting->instead_of : given.key->name, given);
    if (!is_new) {
      refuse("{} and {} set the same parameter; keep one", other->second.where(), given.where());
    }
  }
  return layer;
}

/// The entries of `upper`, and those entries of `lower` that it does not override.
Layer overriding(Layer upper, const Layer& lower) {
  upper.insert(lower.begin(), lower.end());
  return upper;
}

std::string method_in(const Layer& layer, const std::string& otherwise) {
  const auto found = layer.find("method");
  return found == layer.end() ? otherwise : std::get<std::string>(found->second.values[0]);
}

/// Refuses a setting that none of these methods uses.
void require_use(const CheckedEntry& given, const std::set<std::string>& used) {
  const auto applies = [&given](std::string_view method) { return given.applies(method); };
  if (given.is_default() || std::ranges::any_of(used, applies)) return;
  refuse(
      "{}: it applies only to method {}, and the method here is {}; remove it or change the method",
      given.where(), (*std::ranges::find_if(methods(), applies, &Method::name))->name(),
      *used.begin());
}

void check_keys_of_scan(const Layer& own, const Layer& options, const std::string& method) {
  for (const auto& [name, given] : own) {
    if (given.key->setting == nullptr) {
      refuse("{}: it belongs to the whole campaign; move it above the first [[scan]]",
             given.where());
    }
    if (!options.contains(name)) require_use(given, {method});
  }
}

Scan to_scan(const Layer& layer, std::string_view method) {
  Scan scan;
  for (const auto& [name, given] : layer) {
    if (given.applies(method)) scan[given.key->setting] = given.values;
  }
  return scan;
}

void check_files_of_scan(const Layer& layer) {
  const auto files_of = [&](std::string_view key) {
    return layer.contains(key) ? layer.at(key).files : std::span<const LatticeFile>();
  };
  check_lattice_files(files_of("lattice"), files_of("pinned"),
                      layer.contains("q") ? layer.at("q").values : std::vector<Value>());
}

/// The rectangles that any entry gives as a size.
std::vector<Sides> stated_rectangles(const TomlFile& file, std::vector<Entry> entries) {
  entries.insert(entries.end(), file.top.entries.begin(), file.top.entries.end());
  for (const Section& section : file.scans) {
    entries.insert(entries.end(), section.entries.begin(), section.entries.end());
  }
  std::vector<Sides> rectangles;
  LatticeReader unused;
  for (const Entry& entry : entries) {
    if (find_key(entry).name != "size") continue;
    for (const Value& value : read_entry(entry, unused).values) {
      const Sides sides = sides_in_value(value);
      if (sides.size() == 2 && sides[0] != sides[1]) rectangles.push_back(sides);
    }
  }
  return rectangles;
}

Plan to_plan(const TomlFile& file, const std::vector<Entry>& option_entries) {
  LatticeReader lattices(stated_rectangles(file, option_entries));
  const Layer top = to_layer(file.top.entries, lattices);
  const Layer options = to_layer(option_entries, lattices);
  Plan plan;
  warn_of_commas(overriding(options, top), plan.warnings);

  PointList points;
  std::set<std::string> used_methods;
  for (const Section& section : file.scans) {
    const Layer own = to_layer(section.entries, lattices);
    const Layer all = overriding(options, overriding(own, top));
    const std::string method = method_in(all, RunSettings{}.method);
    warn_of_commas(own, plan.warnings);
    check_keys_of_scan(own, options, method);
    used_methods.insert(method);
    try {
      check_files_of_scan(all);
      points.add(to_scan(all, method));
    } catch (const InputError& error) {
      if (section.place.empty()) throw;
      refuse("{}: {}", section.place, error.what());
    }
  }

  for (const auto& [name, given] : overriding(options, top)) {
    if (given.key->setting == nullptr) {
      read_campaign_key(given, plan);
    } else {
      require_use(given, used_methods);
    }
  }
  plan.points = std::move(points).finish();
  lattices.add_labels(plan.points);
  lattices.report(plan);
  return plan;
}

std::vector<Entry> to_entries(std::span<const Override> options) {
  std::vector<Entry> entries;
  for (const Override& option : options) {
    entries.push_back({.key = option.key, .text = option.text, .place = "", .items = option.items});
  }
  return entries;
}

Point amend(Point point, const Layer& options) {
  point = with_method(point, method_in(options, point.settings.method));
  // PointList expects the replicas as a user would type them. The number that a point had without
  // a precision must not become the limit of a precision that is added now.
  if (point.precision == 0 && !options.contains("precision")) point.max_replicas = point.replicas;
  if (point.precision > 0) {
    point.replicas = point.max_replicas > 0 ? point.max_replicas : Point{}.replicas;
  }

  const Scan scan = to_scan(options, point.settings.method);
  if (std::ranges::any_of(scan, [](const auto& entry) { return entry.second.size() > 1; })) {
    refuse("resume takes one value for each setting; add a list with run");
  }
  PointList list;
  list.add(expand(scan, point).front());
  return std::move(list).finish().front();
}

}  // namespace
}  // namespace input

std::vector<Point> amended(std::vector<Point> points, std::span<const Override> options) {
  const std::vector<input::Entry> entries = input::to_entries(options);
  input::LatticeReader lattices;
  const input::Layer layer = input::to_layer(entries, lattices);
  std::set<std::string> used_methods;
  for (Point& point : points) {
    point = input::amend(point, layer);
    used_methods.insert(point.settings.method);
  }
  for (const auto& entry : layer) input::require_use(entry.second, used_methods);
  return points;
}

Plan read_plan(const std::optional<std::filesystem::path>& file,
               std::span<const Override> options) {
  input::TomlFile toml = file ? input::read_toml_file(*file) : input::TomlFile{};
  if (toml.scans.empty()) {
    toml.scans.push_back({.place = toml.top.place, .entries = {}});
  }
  return input::to_plan(toml, input::to_entries(options));
}

}  // namespace pottsnuc
