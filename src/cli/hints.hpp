#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pottsnuc {

struct CommandOptions {
  std::string_view command;
  std::vector<std::string_view> options;  ///< their long names, without the hyphens
};

/// Explains why `word` is not accepted after `command`, and suggests what is. `command` is empty if
/// none was given.
std::string explain_extra(std::string_view word, std::string_view command,
                          const std::vector<CommandOptions>& commands);

}  // namespace pottsnuc
