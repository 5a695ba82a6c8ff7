#include "input/prepare_toml.hpp"

#include <algorithm>
#include <cstdint>

#include "input/separators.hpp"
#include "input/text.hpp"
#include "points/limits.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {
namespace {

/// This leaves room for the largest inline lattice.
constexpr std::size_t kMaxStringBytes = std::size_t{8} << 20U;
constexpr int kMaxKeys = 1'000;  // in one table

/// The length of the TOML string that starts `text`. The parser reports one that is not closed.
std::size_t string_length(std::string_view text) {
  const char quote = text.front();
  const std::string triple(3, quote);
  const bool multiline = text.starts_with(triple);
  for (std::size_t at = multiline ? 3 : 1; at < text.size(); ++at) {
    if (text[at] == '\\' && quote == '"') {
      ++at;
    } else if (multiline && text.substr(at).starts_with(triple)) {
      return std::min(text.find_first_not_of(quote, at), text.size());
    } else if (!multiline && (text[at] == quote || text[at] == '\n')) {
      return at + 1;
    }
  }
  return text.size();
}

class TomlPreparer {
 public:
  explicit TomlPreparer(const std::string& file) : file_(file) {}

  /// Consumes the comment, string or character that starts `text`, and returns its length.
  std::size_t take(std::string_view text) {
    const char letter = text.front();
    if (letter == '#') return std::min(text.find('\n'), text.size());
    if (letter == '"' || letter == '\'') {
      const std::size_t length = string_length(text);
      if (length > kMaxStringBytes)
        fail(fmt::format("the text is longer than {} MiB", kMaxStringBytes >> 20U));
      result_ += text.substr(0, length);
      return length;
    }
    if (static_cast<unsigned char>(letter) >= 0x80) return take_non_ascii(text);
    result_ += letter;
    follow_nesting(letter);
    count(letter);
    return 1;
  }

  std::string result() && { return std::move(result_); }

 private:
  /// TOML allows only ASCII outside strings, and toml++ 3.3 has undefined behaviour on some other
  /// characters, so none may reach it.
  std::size_t take_non_ascii(std::string_view text) {
    const std::size_t dash = dash_length(text);
    const std::size_t length = std::max(dash, blank_length(text));
    if (length == 0) {
      fail(
          fmt::format("cannot read {}: keys and numbers are plain ASCII, and text goes in plain "
                      "quotes (\"), not typographic quotes",
                      in_quotes(text.substr(0, text.find('\n')))));
    }
    result_ += dash > 0 ? '-' : ' ';
    return length;
  }

  void follow_nesting(char letter) {
    if (letter == '[' || letter == '{') {
      if (depth_++ == 0) items_ = 0;
      list_start_ = result_.size();
    } else if (letter == ']' || letter == '}') {
      depth_ = std::max(depth_ - 1, 0);
      check_commas();
    } else if (letter == '.') {
      ++dots_;  // each dot in a key opens a table
    } else if (letter == ',' || letter == '=' || letter == '\n') {
      dots_ = 0;
    }
    if (depth_ + dots_ > kMaxNesting)
      fail(fmt::format("tables and lists are nested more than {} deep", kMaxNesting));
  }

  void count(char letter) {
    if (letter == '{' || result_.ends_with("[[")) {
      keys_ = 0;
      if (++scans_ > kMaxPoints) fail(fmt::format("there are more than {} scans", kMaxPoints));
    }
    if (letter == '=' && ++keys_ > kMaxKeys)
      fail(fmt::format("more than {} keys follow one another; start each scan with [[scan]]",
                       kMaxKeys));
    if (letter == ',' && depth_ == 1 && ++items_ > kMaxPoints)
      fail(fmt::format("the list is too long; the limit is {} values", kMaxPoints));
    const bool adds_value = letter == ',' || letter == '=' || letter == '[' || dots_ > 1;
    if (adds_value && ++values_ > kMaxFileValues)
      fail(fmt::format("the file has more than {} values; use start:stop:step", kMaxFileValues));
  }

  void check_commas() {
    const std::string_view list = std::string_view(result_).substr(list_start_);
    list_start_ = result_.size();
    if (list.find_first_of("\"'") == std::string_view::npos && mixes_commas(list)) {
      fail(fmt::format("only some commas in {} have a space after them; {}",
                       in_quotes("[" + std::string(list)), kCommaAdvice));
    }
  }

  [[noreturn]] void fail(std::string_view message) const {
    refuse("{}:{}: {}", file_, std::count(result_.begin(), result_.end(), '\n') + 1, message);
  }

  const std::string& file_;
  std::string result_;
  std::size_t list_start_ = 0;
  int depth_ = 0;
  int dots_ = 0;
  int keys_ = 0;
  std::int64_t scans_ = 0;
  std::int64_t items_ = 0;
  std::int64_t values_ = 0;
};

}  // namespace

std::string prepare_toml(std::string_view text, const std::string& file) {
  TomlPreparer preparer(file);
  while (!text.empty()) text.remove_prefix(preparer.take(text));
  return std::move(preparer).result();
}

}  // namespace pottsnuc::input
