// Readers for each kind of value. They throw an InputError that does not give the place of the
// value.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "points/setting.hpp"

namespace pottsnuc::input {

/// The values that `text` gives for a setting: one, or several if the setting scans. Lattices
/// have their own reader, in lattice_file.hpp.
std::vector<Value> read_values(const Setting& setting, std::string_view text);

std::vector<std::int64_t> read_counts(std::string_view text, std::int64_t low, std::int64_t high);
Seed read_seed(std::string_view text);
std::string read_comment(std::string_view text);

}  // namespace pottsnuc::input
