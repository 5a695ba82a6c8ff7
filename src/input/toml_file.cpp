#include "input/toml_file.hpp"

#include <toml++/toml.h>

#include <algorithm>

#include "input/keys.hpp"
#include "input/text.hpp"
#include "input/text_file.hpp"
#include "points/limits.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {
namespace {

std::string_view line_of(std::string_view text, std::size_t number) {
  for (; number > 1; --number) text.remove_prefix(text.find('\n') + 1);
  return text.substr(0, text.find('\n'));
}

/// Whether a number lacks the digit before or after its point, as .5 and 1. do.
bool has_bare_point(std::string_view value) {
  for (std::size_t at = 0; at < value.size(); ++at) {
    const bool before = at > 0 && is_digit(value[at - 1]);
    const bool after = at + 1 < value.size() && is_digit(value[at + 1]);
    if (value[at] == '.' && before != after) return true;
  }
  return false;
}

/// Advice on a line that is not valid TOML, chosen by the line and by the parser's message.
std::string syntax_advice(std::string_view line, std::string_view parser_message) {
  const auto has = [](std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
  };
  if (has(parser_message, "redefine"))
    return "give each key once, and start each scan with [[scan]]";
  if (has(parser_message, "escape")) return "put text with a backslash in 'single quotes'";
  if (std::ranges::any_of(line, [](unsigned char byte) { return byte >= 0x80; }))
    return "keys, signs and spaces are plain ASCII, and text goes in plain, not typographic quotes";
  const std::size_t equals = line.find('=');
  if (equals == std::string_view::npos) return "write key = value, or [[scan]] to start a scan";
  const std::string key = normalized(line.substr(0, equals));
  const std::string value = normalized(line.substr(0, line.find('#', equals)).substr(equals + 1));
  if (value.empty()) return "the value is missing";
  if (key == "seed" && std::all_of(value.begin(), value.end(), is_digit))
    return fmt::format("a TOML integer is below 2^63, so use quotes: seed = \"{}\"", value);
  if (has(value, "\"") || has(value, "'")) return "";
  if (has(value, "%")) return "a percentage goes in quotes, like precision = \"10%\"";
  if (has(value, ":") || (value[0] >= 'a' && value[0] <= 'z'))
    return "words and ranges go in quotes, like \"glauber\" or \"0.3:0.7:0.05\"";
  if (has_bare_point(value)) return "TOML needs a digit on each side of a point, as in 0.5 and 1.0";
  if (has_ambiguous_comma(value) && !has(parser_message, "parsing array"))
    return fmt::format("{}; a list goes in brackets, like [3, 5]", kCommaAdvice);
  return "write numbers like 31, 0.5 or 1e6, and lists like [3, 5]";
}

/// toml++ limits the nesting of brackets, but not its memory or the nesting that dotted keys make.
void check_limits(std::string_view text, const std::string& file) {
  std::int64_t values = 0;
  int dots = 0;
  for (char previous = 0; const char letter : text) {
    const bool starts_value = letter == ',' || letter == '=' || letter == '[';
    if (starts_value || letter == '\n') dots = 0;
    if (letter == '.' && previous != '.' && ++dots > kMaxNesting)
      refuse("{}: a key is nested more than {} deep; write keys without dots", file, kMaxNesting);
    if ((starts_value || letter == '.') && ++values > kMaxFileValues)
      refuse("{}: it has more than {} values; use start:stop:step", file, kMaxFileValues);
    previous = letter;
  }
}

toml::table parse(std::string_view text, const std::string& file) {
  check_limits(text, file);
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    const std::size_t number = error.source().begin.line;
    const std::string_view line = line_of(text, number);
    const std::string advice = syntax_advice(line, error.description());
    refuse("{}:{}: cannot read {}: {}{}({})", file, number, in_quotes(line), advice,
           advice.empty() ? "" : " ", error.description());
  }
}

std::string scalar_text(const toml::node& node, const Entry& entry) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* whole = node.as_integer()) return fmt::to_string(whole->get());
  if (const auto* real = node.as_floating_point()) return fmt::to_string(real->get());
  const Setting* const setting = find_key(entry).setting;
  if (node.is_boolean() && setting != nullptr && std::holds_alternative<Flag>(setting->domain)) {
    return node.value_or(false) ? "yes" : "no";
  }
  refuse("{}: {} takes {}; a range goes in quotes, like \"0.3:0.7:0.05\"", entry.place, entry.key,
         node.is_boolean() ? "a number or a word, not true or false"
                           : "a number, a word in quotes or a flat list of those");
}

std::string place_of(const toml::node& node, const std::string& file) {
  return fmt::format("{}:{}", file, node.source().begin.line);
}

Entry to_entry(std::string_view key, const toml::node& node, const std::string& file) {
  Entry entry{.key = std::string(key),
              .text = "",
              .place = place_of(node, file),
              .folder = std::filesystem::path(file).parent_path()};
  // The key is checked first, so that a misspelt [[scan]] is not reported as a wrong value.
  const bool is_seed = find_key(entry).name == "seed";
  if (is_seed && node.is_floating_point() && node.value_or(0.0) >= 0x1p53)
    refuse("{}: a floating-point seed this large loses digits; write it digit by digit",
           entry.place);
  const toml::array* list = node.as_array();
  if (list == nullptr) {
    entry.text = scalar_text(node, entry);
    return entry;
  }
  toml::source_position after_comma{};
  for (const toml::node& item : *list) {
    // Items are joined without a space where the file had none, since that suggests a decimal
    // comma.
    const bool tight = item.is_integer() && item.source().begin == after_comma;
    after_comma = {item.source().end.line, item.source().end.column + 1};
    if (!entry.text.empty()) entry.text += tight ? "," : ", ";
    entry.text += entry.items.emplace_back(scalar_text(item, entry));
  }
  return entry;
}

Section to_scan(const toml::node& node, const std::string& file) {
  Section scan{.place = place_of(node, file), .entries = {}};
  if (!node.is_table()) refuse("{}: start each scan with a line [[scan]]", scan.place);
  for (const auto& [key, value] : *node.as_table())
    scan.entries.push_back(to_entry(key.str(), value, file));
  return scan;
}

}  // namespace

bool has_ambiguous_comma(std::string_view text) {
  const auto has_pairs = [](std::string_view word) {
    if (word.ends_with(',')) word.remove_suffix(1);
    return std::ranges::count(word, ',') % 2 == 1 && is_digit(word.back());
  };
  return text.find('.') == std::string_view::npos &&
         std::ranges::any_of(split(text, ' '), has_pairs);
}

TomlFile read_toml_file(const std::filesystem::path& path) {
  const std::string file = path.string();
  constexpr FileKind kKind{.noun = "TOML",
                           .max_bytes = kMaxFileBytes,
                           .size_advice = "write long lists as start:stop:step"};
  std::string bytes = read_bytes(path, kKind);
  if (is_hdf5(bytes)) {
    refuse(
        "{0}: this is an HDF5 file, not a TOML file; to continue it, use "
        "`pottsnuc resume {0}`",
        file);
  }
  const toml::table table = parse(as_text(std::move(bytes), file), file);
  TomlFile result;
  result.top.place = file;
  for (const auto& [key, value] : table) {
    if (normalized(key.str()) != "scan") {
      result.top.entries.push_back(to_entry(key.str(), value, file));
    } else if (!result.scans.empty()) {
      refuse("{}: spell every [[scan]] the same way", place_of(value, file));
    } else if (const toml::array* scans = value.as_array()) {
      for (const toml::node& scan : *scans) result.scans.push_back(to_scan(scan, file));
    } else {
      result.scans.push_back(to_scan(value, file));
    }
  }
  return result;
}

}  // namespace pottsnuc::input
