#include "cli/hints.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "input/hints.hpp"
#include "input/text.hpp"

namespace pottsnuc {
namespace {

struct Instead {
  std::string_view words;
  std::string_view advice;
};

constexpr auto kOtherCommands = std::to_array<Instead>({
    {"report plot plots figure figures analyze analyse analysis fit paper predict",
     "figures and fits come from 'pottsnuc-analyze report FILE.h5 -o FOLDER'"},
    {"continue restart extend", "use resume"},
    {"start simulate submit", "use run"},
    {"info show summary results progress list", "use status"},
    {"csv dump", "use export"},
    {"join combine", "use merge"},
    {"forecast estimate", "use run with --forecast"},
    {"check validate", "use run with --dry-run"},
    {"version", "use --version"},
});

bool has(const auto& words, std::string_view word) { return std::ranges::count(words, word) > 0; }

/// The option's name in --max-sweeps=3, -L or -L31.
std::string_view name_in(std::string_view word) {
  if (word.starts_with("--")) return word.substr(2);
  return word.substr(1, word.find_first_of("0123456789.-", 1) - 1);
}

std::string explain_command(std::string_view word, const std::vector<CommandOptions>& commands) {
  std::vector<std::string_view> names;
  for (const CommandOptions& one : commands) names.push_back(one.command);
  const std::string lead = fmt::format("unknown command {}", word);
  if (word.ends_with(".toml")) return lead + "; put run before it";
  if (word.ends_with(".h5")) return lead + "; put status or resume before it";
  const std::string name = input::normalized(word);
  for (const auto& [words, advice] : kOtherCommands) {
    if (has(input::split(words, ' '), name)) return fmt::format("{}; {}", lead, advice);
  }
  if (const auto near = input::nearest(name, names); input::is_typo_for(name, near)) {
    return fmt::format("{}; the nearest is {}", lead, near);
  }
  return fmt::format("{}; {} one of {}", lead, word.starts_with('-') ? "options follow" : "give",
                     fmt::join(names, ", "));
}

std::string advice_on_option(std::string_view name, const CommandOptions& used,
                             const std::vector<CommandOptions>& commands) {
  if (used.command == "export" && (name == "o" || name == "output")) {
    return "; it prints, so use > FILE.csv";
  }
  for (const CommandOptions& other : commands) {
    if (other.command == used.command || !has(other.options, name)) continue;
    if (used.command == "resume" && other.command == "run") {
      return "; to change that, use run with all its settings";
    }
    return fmt::format("; it is an option of {}", other.command);
  }
  const input::Hint hint = input::hint_for(name, used.options);
  return (hint.name.empty() ? "" : fmt::format("; the nearest option is --{}", hint.name)) +
         (hint.note.empty() ? "" : fmt::format("; {}", hint.note));
}

}  // namespace

std::string explain_extra(std::string_view word, std::string_view command,
                          const std::vector<CommandOptions>& commands) {
  const std::string_view option = word.substr(0, word.find('='));
  if (command.empty()) return explain_command(option, commands);
  const CommandOptions& used = *std::ranges::find(commands, command, &CommandOptions::command);
  if (word.starts_with('-')) {
    return fmt::format("{} does not take {}{}", command, option,
                       advice_on_option(name_in(option), used, commands));
  }
  return fmt::format("{} does not take {}; a list has commas and no spaces, like 3,5", command,
                     word);
}

}  // namespace pottsnuc
