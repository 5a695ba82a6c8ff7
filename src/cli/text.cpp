#include "cli/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <system_error>

namespace pottsnuc {
namespace {

std::size_t display_width(std::string_view text) {
  const auto starts_character = [](char byte) { return (byte & 0xC0) != 0x80; };
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), starts_character));
}

}  // namespace

std::string counted(long long count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string duration_text(double seconds) {
  const auto in = [](double amount, std::string_view unit) {
    return fmt::format("{:.{}f} {}", amount, amount < 10 ? 1 : 0, unit);
  };
  if (seconds < 120) return in(seconds, "s");
  if (seconds < 7200) return in(seconds / 60, "min");
  if (seconds < 2 * 86400) return in(seconds / 3600, "h");
  constexpr double kYear = 365.25 * 86400;
  if (seconds < 2 * kYear) return in(seconds / 86400, "days");
  if (seconds < 1e4 * kYear) return in(seconds / kYear, "years");
  return fmt::format("{:.2g} years", seconds / kYear);
}

std::string points_text(std::span<const std::size_t> points) {
  constexpr std::size_t kMostNamed = 20;
  const auto named = points.first(std::min(points.size(), kMostNamed));
  return fmt::format("point{} {}{}", points.size() == 1 ? "" : "s", fmt::join(named, ", "),
                     named.size() < points.size() ? " and more" : "");
}

std::string with_error(double value, double error) {
  if (!(error > 0)) {
    return fmt::format(fmt::runtime(error == 0 ? "{:.6g} ± 0" : "{:.4g}"), value);
  }
  const double size = std::max(std::abs(value), error);
  const bool is_long = value >= 1e6 || size < 1e-3;
  const int exponent = is_long ? static_cast<int>(std::floor(std::log10(size))) : 0;
  const double scale = std::pow(10.0, exponent);
  const int decimals = std::max(0, 1 - static_cast<int>(std::floor(std::log10(error / scale))));
  const std::string pair =
      fmt::format("{:.{}f} ± {:.{}f}", value / scale, decimals, error / scale, decimals);
  return exponent == 0 ? pair : fmt::format("({})e{:+03}", pair, exponent);
}

std::string shell_word(std::string_view word) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("_-+=./:,@%").find(letter) != std::string::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), is_plain)) return std::string(word);
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

std::string aligned(const std::vector<std::vector<std::string>>& rows,
                    std::string_view alignments) {
  std::vector<std::size_t> widths(alignments.size());
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], display_width(row[column]));
    }
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string padding(widths[column] - display_width(row[column]), ' ');
      text += alignments[column] == '>' ? padding + row[column] : row[column] + padding;
      text += "  ";
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

void print_result(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

}  // namespace pottsnuc
