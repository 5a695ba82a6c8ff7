#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "points/point.hpp"

namespace pottsnuc {

/// What the user asked for: checked, with lists expanded and repeated points joined.
struct Plan {
  std::vector<Point> points;
  std::optional<Seed> seed;
  std::string comment;
  std::vector<std::string> warnings{};  ///< values that may not have been read as they were meant
  std::vector<std::string> notes{};     ///< for the log: how each lattice file was read
};

/// One option as typed, under its key's name.
struct Override {
  std::string key;
  std::string text;
  std::vector<std::string> items{};  ///< the words, if the option lists files
};

/// Reads the TOML file, if there is one, and lets the options override it. Throws InputError.
Plan read_plan(const std::optional<std::filesystem::path>& file, std::span<const Override> options);

/// Returns the points with the options applied. An option is skipped for the points whose method
/// does not use it. Throws InputError.
std::vector<Point> amended(std::vector<Point> points, std::span<const Override> options);

/// A TOML file that read_plan() turns into the same plan.
std::string to_toml(const Plan& plan);

}  // namespace pottsnuc
