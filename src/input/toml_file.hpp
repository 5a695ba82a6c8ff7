#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace pottsnuc::input {

/// One key with its value, from a file or from an option.
struct Entry {
  std::string key;
  std::string text;   ///< as an option would have it: a list is joined by commas
  std::string place;  ///< "file:line", or empty for an option
  bool is_string = false;
  std::vector<std::string> items{};  ///< the items, if it was a list in a file
  std::filesystem::path folder{};    ///< where a relative path in the value starts
};

struct Section {
  std::string place;
  std::vector<Entry> entries;
};

struct CampaignFile {
  Section top;
  std::vector<Section> scans;
};

/// Checks the syntax and the names of the keys, but not their values. Throws InputError.
CampaignFile read_campaign_file(const std::filesystem::path& path);

}  // namespace pottsnuc::input
