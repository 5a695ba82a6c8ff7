#include "cli/arguments.hpp"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string_view>

#include "campaign/input/plan.hpp"
#include "campaign/input/text.hpp"

namespace pottsnuc {
namespace {

bool is_campaign_key(std::string_view name) {
  const auto keys = campaign_keys();
  const std::string key_name = input::spelled_with('_', name);
  return std::any_of(keys.begin(), keys.end(), [&](auto key) { return key.name == key_name; });
}

/// The argument with its option spelled plainly, if it is an option.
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
  std::error_code absent;
  if (pasted && std::filesystem::exists(argument, absent)) return std::nullopt;
  // Typesetting turns two hyphens into one dash.
  const bool is_long = dashes == 2 || is_key || (pasted && name.size() > 1);
  if (!is_long) return std::string("-").append(argument.substr(input::dash_length(argument)));
  return "--" + name + std::string(argument.substr(typed.size()));
}

bool takes_value(std::string_view option) {
  return option == "--time-limit" || option == "--checkpoint-every" ||
         (option.starts_with("--") && is_campaign_key(option.substr(2)));
}

}  // namespace

std::vector<std::string> normalize_arguments(std::span<char* const> arguments) {
  std::vector<std::string> result;
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    const std::string_view argument = arguments[index];
    if (argument == "--") {
      const auto rest = arguments.subspan(index);
      result.insert(result.end(), rest.begin(), rest.end());
      break;
    }
    const auto option = as_option(argument);
    result.push_back(option.value_or(std::string(argument)));
    if (!option || index + 1 == arguments.size()) continue;

    const std::string_view next = arguments[index + 1];
    if (*option == "-o" || *option == "--output") {
      result.emplace_back(next);
      ++index;
    } else if (takes_value(*option) && input::dash_length(next) > 0 &&
               (*option == "--comment" || !as_option(next))) {
      result.back().append("=").append(next);
      ++index;
    }
  }
  return result;
}

}  // namespace pottsnuc
