#include "input/toml_text.hpp"

#include <cmath>
#include <cstdlib>
#include <limits>

namespace pottsnuc::input {
namespace {

constexpr std::size_t kLineLength = 76;

/// The values of 1/h, of up to 15 digits, that give exactly these fields; none if there are none.
std::vector<double> short_inverses(const std::vector<double>& fields) {
  std::vector<double> inverses;
  for (const double field : fields) {
    if (std::abs(field) < 1e-100) return {};
    inverses.push_back(std::strtod(fmt::format("{:.15g}", 1 / field).c_str(), nullptr));
    if (1 / inverses.back() != field) return {};
  }
  return inverses;
}

}  // namespace

std::string toml_string(std::string_view text) {
  std::string result = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') {
      result += {'\\', letter};
    } else if (letter == '\n') {
      result += "\\n";
    } else if (static_cast<unsigned char>(letter) < ' ' || letter == '\x7F') {
      result += fmt::format("\\u{:04X}", static_cast<int>(letter));
    } else {
      result += letter;
    }
  }
  return result + '"';
}

std::string toml_seed(Seed seed) {
  const auto value = static_cast<std::uint64_t>(seed);
  const std::string text = fmt::to_string(value);
  return value > std::numeric_limits<std::int64_t>::max() ? toml_string(text) : text;
}

std::string toml_list(const std::vector<std::string>& items) {
  if (items.size() <= 1) return items.empty() ? "" : items.front();
  std::string text = "[" + items.front();
  std::size_t line_start = 0;
  for (std::size_t index = 1; index < items.size(); ++index) {
    const bool wrap = text.size() - line_start + items[index].size() > kLineLength;
    if (wrap) line_start = text.size();
    text += (wrap ? ",\n  " : ", ") + items[index];
  }
  return text + ']';
}

std::string toml_fields(const std::vector<double>& fields, bool inverse) {
  const std::string direct = toml_value(fields);
  const std::string inverted = toml_value(short_inverses(fields));
  const bool prefer_inverse = !inverted.empty() && inverted.size() < direct.size();
  if (inverse != prefer_inverse) return "";
  return inverse ? inverted : direct;
}

}  // namespace pottsnuc::input
