#include "input/plan.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "input/campaign_file.hpp"
#include "input/keys.hpp"
#include "input/point_list.hpp"
#include "input/refuse.hpp"
#include "input/screen.hpp"
#include "input/separators.hpp"
#include "input/text.hpp"

namespace pottsnuc {
namespace input {
namespace {

/// An entry whose key and value have been checked.
struct Given {
  const Key* key;
  const Entry* entry;
  bool is_default;  ///< so it is harmless where its key does not apply

  [[nodiscard]] std::string where() const {
    if (entry->place.empty()) return "--" + spelled_with('-', key->about.name);
    return fmt::format("{}: {}", entry->place, key->about.name);
  }
};

/// Entries by the setting that they give: fields and inverse_fields give the same one.
using Layer = std::map<std::string_view, Given>;

bool takes_reals(const Key& key) {
  return key.about.name == "temperature" || key.about.name.ends_with("fields");
}

/// On the command line 1,5 is the way to write a list, but a file has brackets for that.
bool may_have_decimal_comma(const Given& given) {
  const std::string& text = given.entry->text;
  if (!takes_reals(*given.key)) return false;
  const bool one_comma = std::count(text.begin(), text.end(), ',') == 1;
  return mixes_commas(text) || (given.entry->is_string && one_comma && has_comma_in_number(text) &&
                                text.find('.') == std::string::npos);
}

void note_doubts(const Layer& layer, std::vector<std::string>& doubts) {
  for (const auto& [name, given] : layer) {
    const std::string& text = given.entry->text;
    if (takes_reals(*given.key)) {
      if (const auto meant = with_decimal_points(text)) {
        doubts.push_back(fmt::format(
            "{}: {} is read as a list of {} values. If that is a decimal comma, write {}; a space "
            "after each comma marks a list.",
            given.where(), in_quotes(text), split(text, ',').size(), *meant));
      }
    } else if (const auto meant = without_thousands_point(text); meant && name != "comment") {
      doubts.push_back(
          fmt::format("{}: the point in {} is read as a decimal one. Write {} if you "
                      "meant thousands.",
                      given.where(), in_quotes(text), *meant));
    }
  }
}

Given check(const Entry& entry) {
  Given given{.key = &find_key(entry), .entry = &entry, .is_default = false};
  if (may_have_decimal_comma(given)) {
    refuse("{}: {} is ambiguous; {}; in a list, put a space after every comma", given.where(),
           in_quotes(entry.text), kCommaAdvice);
  }
  try {
    Scan scan;
    given.key->read(scan, entry.text);
    given.is_default = scan == Scan{};
  } catch (const InputError& error) {
    const bool comma = (has_comma_in_number(entry.text) || entry.text.starts_with("0,")) &&
                       entry.text.find('.') == std::string::npos;
    if (!comma) refuse("{}: {}", given.where(), error.what());
    refuse("{}: {} (commas separate the values in {}; {})", given.where(), error.what(),
           in_quotes(entry.text), kCommaAdvice);
  }
  return given;
}

Layer to_layer(const std::vector<Entry>& entries) {
  Layer layer;
  for (const Entry& entry : entries) {
    const Given given = check(entry);
    const std::string_view name = given.key->about.name;
    const auto [other, is_new] = layer.emplace(name == "inverse_fields" ? "fields" : name, given);
    if (!is_new)
      refuse("{} and {} say the same thing; keep one", other->second.where(), given.where());
  }
  return layer;
}

/// `upper`, and whatever else `lower` gives.
Layer over(Layer upper, const Layer& lower) {
  upper.insert(lower.begin(), lower.end());
  return upper;
}

[[noreturn]] void refuse_unused(const Given& given, Method method) {
  const bool for_ffs = given.key->scope == Scope::ffs;
  refuse(
      "{}: it applies only to method {}, and the method here is {}; remove it or change the method",
      given.where(), for_ffs ? "ffs" : "direct", name_of(method));
}

void require_use(const Given& given, const std::set<Method>& methods) {
  const auto applies = [&given](Method method) { return given.key->applies_to(method); };
  if (!given.is_default && std::ranges::none_of(methods, applies))
    refuse_unused(given, *methods.begin());
}

void check_own_keys(const Layer& own, const Layer& options, Method method) {
  for (const auto& [name, given] : own) {
    if (given.key->scope == Scope::campaign)
      refuse("{}: it belongs to the whole campaign; move it above the first [[scan]]",
             given.where());
    if (!given.key->applies_to(method) && !given.is_default && !options.contains(name))
      refuse_unused(given, method);
  }
}

Scan to_scan(const Layer& layer) {
  Scan scan;
  RunSettings& settings = scan.common.settings;
  const auto read = [&scan](const Given& given) { given.key->read(scan, given.entry->text); };
  if (layer.contains("method")) read(layer.at("method"));
  for (const auto& [name, given] : layer) {
    if (given.key->applies_to(settings.method)) read(given);
  }
  if (settings.generator == Generator::lcg16807) {
    if (scan.kernel && scan.kernel != KernelKind::reference) {
      refuse("{}: the {} kernel cannot use rng lcg16807; choose the reference kernel",
             layer.at("kernel").where(), name_of(*scan.kernel));
    }
    scan.kernel = KernelKind::reference;
  }
  if (settings.start == Start::disordered && scan.field.empty()) scan.field = {0};
  return scan;
}

void add_scan(const Scan& scan, const std::string& place, PointList& points) {
  try {
    if (scan.q.empty()) refuse("q is missing; give the number of states, like --q 3 or q = 3");
    if (scan.size.empty()) refuse("size is missing; give the side L, like --size 31 or size = 31");
    if (scan.field.empty()) {
      refuse(
          "the field is missing; give fields or inverse_fields, like --fields 1.25 or "
          "fields = 1.25");
    }
    points.add(scan);
  } catch (const InputError& error) {
    if (place.empty()) throw;
    refuse("{}: {}", place, error.what());
  }
}

Plan to_plan(const CampaignFile& file, const std::vector<Entry>& option_entries) {
  const Layer top = to_layer(file.top.entries);
  const Layer options = to_layer(option_entries);
  std::vector<std::string> doubts;
  note_doubts(over(options, top), doubts);
  PointList points;
  std::set<Method> methods;
  for (const Section& section : file.scans) {
    const Layer own = to_layer(section.entries);
    const Scan scan = to_scan(over(options, over(own, top)));
    const Method method = scan.common.settings.method;
    note_doubts(own, doubts);
    check_own_keys(own, options, method);
    methods.insert(method);
    add_scan(scan, section.place, points);
  }

  Scan whole;
  for (const auto& [name, given] : over(options, top)) {
    const Key& key = *given.key;
    if (key.scope == Scope::campaign) {
      key.read(whole, given.entry->text);
    } else {
      require_use(given, methods);
    }
  }
  return {.points = std::move(points).finish(),
          .seed = whole.seed,
          .comment = whole.comment,
          .doubts = doubts};
}

std::vector<Entry> to_entries(std::span<const Override> options) {
  std::vector<Entry> entries;
  for (const Override& option : options)
    entries.push_back({.key = option.key, .text = option.text, .place = ""});
  return entries;
}

Point amend(const Point& point, const Layer& options) {
  Scan scan = scan_of(point);
  if (const auto method = options.find("method"); method != options.end()) {
    method->second.key->read(scan, method->second.entry->text);
    scan.common = with_method(scan.common, scan.common.settings.method);
  }
  // The number of replicas so far was a goal, and should not become the limit of a new precision.
  if (options.contains("precision") && point.precision == 0) scan.replicas.reset();
  for (const auto& [name, given] : options) {
    if (given.key->applies_to(scan.common.settings.method))
      given.key->read(scan, given.entry->text);
  }
  PointList list;
  list.add(scan);
  const std::vector<Point> points = std::move(list).finish();
  if (points.size() > 1) refuse("resume takes one value for each setting; add a list with run");
  return points.front();
}

}  // namespace
}  // namespace input

std::vector<Point> amended(std::vector<Point> points, std::span<const Override> options) {
  const std::vector<input::Entry> entries = input::to_entries(options);
  const input::Layer layer = input::to_layer(entries);
  std::set<Method> methods;
  for (Point& point : points) {
    point = input::amend(point, layer);
    methods.insert(point.settings.method);
  }
  for (const auto& entry : layer) input::require_use(entry.second, methods);
  return points;
}

Plan read_plan(const std::optional<std::filesystem::path>& file,
               std::span<const Override> options) {
  input::CampaignFile campaign = file ? input::read_campaign_file(*file) : input::CampaignFile{};
  if (campaign.scans.empty())
    campaign.scans.push_back({.place = campaign.top.place, .entries = {}});
  return input::to_plan(campaign, input::to_entries(options));
}

}  // namespace pottsnuc
