#pragma once

#include <string>
#include <string_view>

namespace pottsnuc::input {

/// Prepares a campaign file's text for the TOML parser, and keeps its line numbers. Outside
/// strings, it removes comments and replaces typographic dashes and spaces by ASCII ones. It
/// refuses input that would cost the parser too much memory or stack, and decimal commas that the
/// parser would take for a list.
std::string prepare_toml(std::string_view text, const std::string& file);

}  // namespace pottsnuc::input
