#pragma once

#include <nlohmann/json.hpp>

#include <string>

namespace pottsnuc {

using Json = nlohmann::ordered_json;

/// JSON on one line, with a space after each colon and comma, which job scripts rely on. NaN and
/// infinity become null, and bytes that are not UTF-8 become U+FFFD.
inline std::string json_line(const Json& value) {
  // With an indent of 0 every item gets a line. Line ends inside strings are escaped.
  std::string line;
  for (const char letter : value.dump(0, ' ', false, Json::error_handler_t::replace)) {
    if (letter != '\n') {
      line += letter;
    } else if (line.ends_with(',')) {
      line += ' ';
    }
  }
  return line;
}

}  // namespace pottsnuc
