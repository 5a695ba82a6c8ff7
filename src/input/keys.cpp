#include "input/keys.hpp"

#include <fmt/ranges.h>

#include <vector>

#include "input/hints.hpp"
#include "input/text.hpp"
#include "methods/all_settings.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {
namespace {

std::string placeholder_for(const Setting& setting) {
  return std::visit(
      Overloaded{[](const Word& word) { return fmt::format("{}", fmt::join(word.names, "|")); },
                 [](const Flag&) { return std::string("yes|no"); },
                 [](const Text&) { return std::string("TEXT"); },
                 [](const RisingCounts&) { return std::string("LIST"); },
                 [](const SiteValues&) { return std::string("FILE"); },
                 [&](const Count&) { return std::string(setting.scans ? "LIST" : "N"); },
                 [&](const auto&) { return std::string(setting.scans ? "LIST" : "X"); }},
      setting.domain);
}

std::string advice_on_key(std::string_view name) {
  std::vector<std::string_view> names{"scan"};
  for (const Key& key : keys()) names.push_back(key.name);
  const Hint hint = hint_for(name, names);
  if (hint.name.empty()) {
    return fmt::format("{}", hint.note.empty() ? "'pottsnuc run --help' lists them" : hint.note);
  }
  return fmt::format("the nearest is '{}'{}{}", hint.name, hint.note.empty() ? "" : "; ",
                     hint.note);
}

}  // namespace

std::span<const Key> keys() {
  static const std::vector<Key> table = [] {
    std::vector<Key> list;
    for (const Setting& setting : all_settings()) {
      if (setting.key.empty()) continue;
      list.push_back({setting.key, placeholder_for(setting), setting.help, &setting});
      if (setting.key == "replicas") {
        list.push_back({"seed", "N", "Any 64-bit number (default: drawn, logged and stored)"});
      }
    }
    list.push_back({"comment", "TEXT", "Free text, stored with the campaign"});
    return list;
  }();
  return table;
}

const Key& find_key(const Entry& entry) {
  const std::string name = spelled_with('_', entry.key);
  for (const Key& key : keys()) {
    if (key.name == name) return key;
  }
  const std::string place = entry.place.empty() ? "options" : entry.place;
  if (name == "time_limit" || name == "checkpoint_every" || name == "output" || name == "dry_run") {
    refuse("{}: {} belongs to a job, not to the campaign; give it on the command line as --{}",
           place, in_quotes(entry.key), spelled_with('-', name));
  }
  refuse("{}: unknown key {}; {}", place, in_quotes(entry.key), advice_on_key(name));
}

}  // namespace pottsnuc::input
