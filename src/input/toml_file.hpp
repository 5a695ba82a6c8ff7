#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace pottsnuc::input {

/// One key with its value, from a file or from an option.
struct Entry {
  std::string key;
  std::string text;                  ///< as an option would have it: a list is joined by commas
  std::string place;                 ///< "file:line", or empty for an option
  std::vector<std::string> items{};  ///< the items, if it was a list in a file or several words
  std::filesystem::path folder{};    ///< where a relative path in the value starts
};

inline constexpr std::string_view kCommaAdvice =
    "commas separate values, so for a decimal comma or a thousands separator write 0.5 for 0,5 and "
    "1000 for 1,000";

/// Whether the text could be numbers with decimal commas, as "1,5" and "1,5, 2" could. "1, 5",
/// "1,2,5" and "1,2.5" could not.
bool has_ambiguous_comma(std::string_view text);

struct Section {
  std::string place;
  std::vector<Entry> entries;
};

struct TomlFile {
  Section top;
  std::vector<Section> scans;
};

/// Checks the syntax and the names of the keys, but not their values. Throws InputError.
TomlFile read_toml_file(const std::filesystem::path& path);

}  // namespace pottsnuc::input
