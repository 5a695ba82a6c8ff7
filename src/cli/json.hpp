#pragma once

#include <nlohmann/json.hpp>

#include <string>

namespace pottsnuc {

using Json = nlohmann::ordered_json;

/// JSON on one line. NaN and infinity become null, and bytes that are not UTF-8 become U+FFFD.
inline std::string json_line(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace pottsnuc
