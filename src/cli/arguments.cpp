#include "cli/arguments.hpp"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string_view>

#include "input/keys.hpp"
#include "input/text.hpp"
#include "methods/all_settings.hpp"
#include "points/input_error.hpp"

namespace pottsnuc {
namespace {

bool is_campaign_key(std::string_view name) {
  return std::ranges::count(input::keys(), input::spelled_with('_', name), &input::Key::name) > 0;
}

bool is_file(std::string_view word) {
  std::error_code absent;
  return std::filesystem::is_regular_file(word, absent);
}

/// The argument with plain hyphens in the option's name, or nothing if it is not an option.
std::optional<std::string> as_option(std::string_view argument) {
  const std::string_view typed = argument.substr(0, argument.find('='));
  const std::string word = input::spelled_with('-', typed);
  const std::size_t dashes = word.find_first_not_of('-');
  if (input::dash_length(typed) == 0 || dashes > 2 || input::is_digit(word[dashes]) ||
      word.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") != std::string::npos)
    return std::nullopt;

  const std::string name = word.substr(dashes);
  const bool is_key = is_campaign_key(name);
  const bool pasted = !typed.starts_with('-');
  if (pasted && is_file(argument)) return std::nullopt;
  // Typesetting turns two hyphens into one dash.
  const bool is_long = dashes == 2 || is_key || (pasted && name.size() > 1);
  if (!is_long) return std::string("-").append(argument.substr(input::dash_length(argument)));
  return "--" + name + std::string(argument.substr(typed.size()));
}

bool is_output(std::string_view option) { return option == "-o" || option == "--output"; }

bool takes_value(std::string_view option) {
  return is_output(option) || option == "--time-limit" || option == "--checkpoint-every" ||
         option == "--points" || option == "--drop" || option == "--undrop" ||
         (option.starts_with("--") && is_campaign_key(option.substr(2)));
}

/// Whether `word` continues a list that the shell has split at a space, as in `--q 3 5` or
/// `--fields 1, 2`.
bool continues_list(std::string_view word) {
  const std::string text = input::normalized(word);
  return !as_option(word) && !is_file(word) && !text.empty() &&
         text.find_first_not_of("0123456789.,:+-e]") == std::string::npos;
}

/// Whether `word` is one more file of a list, as the shell makes from `--lattice pore*.txt`.
bool continues_files(std::string_view word) { return is_file(word) && !word.ends_with(".toml"); }

bool takes_files(std::string_view option) {
  const Setting* const setting = find_setting(input::spelled_with('_', option.substr(2)));
  return setting != nullptr && std::holds_alternative<SiteValues>(setting->domain);
}

/// As in `-h 1`, `-h=1` and `-h1`.
bool is_field_for_help(std::string_view word, std::span<char* const> rest) {
  if (word == "-h") return !rest.empty() && continues_list(rest[0]);
  return word.starts_with("-h") && continues_list(word.substr(word[2] == '=' ? 3 : 2));
}

/// Removes the value of `option` from the front of `rest`.
std::string take_value(const std::string& option, std::span<char* const>& rest) {
  const bool is_comment = option == "--comment";
  if (rest.empty() || (!is_comment && rest[0][0] == '-' && as_option(rest[0])))
    throw InputError(option + " needs a value" +
                     (rest.empty() ? "" : ", not " + input::in_quotes(rest[0])));
  std::string value = rest[0];
  rest = rest.subspan(1);
  if (is_comment || is_output(option)) return value;
  const auto continues = takes_files(option) ? continues_files : continues_list;
  for (; !rest.empty() && continues(rest[0]); rest = rest.subspan(1))
    value += (value.ends_with(',') ? " " : ", ") + std::string(rest[0]);
  return value;
}

}  // namespace

std::vector<std::string> normalize_arguments(std::span<char* const> arguments) {
  std::vector<std::string> result;
  while (!arguments.empty() && std::string_view(arguments[0]) != "--") {
    const std::string typed = arguments[0];
    arguments = arguments.subspan(1);
    const std::string word = as_option(typed).value_or(typed);
    const std::string option = word.substr(0, word.find('='));
    if (is_field_for_help(word, arguments)) {
      throw InputError("-h asks for help and takes no value. The field h is given with --fields.");
    }
    if (!takes_value(option)) {
      result.push_back(word);
      continue;
    }
    const std::string value =
        word == option ? take_value(option, arguments) : word.substr(option.size() + 1);
    // CLI11 may take a separate -.2 for an option, and the next word for the value of `--q=`.
    if (value.empty() || option == "-o") {
      result.insert(result.end(), {option, value});
    } else {
      result.push_back(option + '=' + value);
    }
  }
  result.insert(result.end(), arguments.begin(), arguments.end());
  return result;
}

}  // namespace pottsnuc
