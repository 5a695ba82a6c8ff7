#pragma once

#include <span>
#include <string>
#include <string_view>

#include "input/toml_file.hpp"
#include "points/setting.hpp"

namespace pottsnuc::input {

/// A key of a TOML file. Its option is `--` and the name with hyphens.
struct Key {
  std::string_view name;
  std::string placeholder;  ///< what --help shows after the option, such as LIST
  std::string_view help;
  const Setting* setting = nullptr;  ///< null for seed and comment, which belong to no point
};

/// The settings that users can give, and the keys of the whole campaign, in the order of --help.
std::span<const Key> keys();

/// Throws an InputError that suggests another key, if there is no such key.
const Key& find_key(const Entry& entry);

}  // namespace pottsnuc::input
