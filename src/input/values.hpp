#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "input/text.hpp"
#include "sampling/settings.hpp"

// Readers for each kind of value. Their InputError does not say where the value stood.
namespace pottsnuc::input {

std::vector<std::int64_t> read_counts(std::string_view text, std::int64_t low, std::int64_t high);
std::int64_t read_count(std::string_view text, std::int64_t low, std::int64_t high);
/// A positive count, or 0 for "auto" and "none".
std::int64_t read_count_or_auto(std::string_view text, std::int64_t high);
std::vector<std::int64_t> read_interfaces(std::string_view text);

std::vector<double> read_reals(std::string_view text, double low, double high);
std::vector<double> read_inverse_fields(std::string_view text);
double read_threshold(std::string_view text);
/// `3%` or `0.03`; 0 for "none".
double read_precision(std::string_view text);

Seed read_seed(std::string_view text);
std::string read_comment(std::string_view text);

/// The place of `text` among `names`, whatever its case and its hyphens.
std::size_t read_choice(std::string_view text, std::span<const std::string_view> names);

template <class Enum>
Enum read_word(std::string_view text) {
  return static_cast<Enum>(read_choice(text, kNames<Enum>));
}

template <class Enum>
std::vector<Enum> read_words(std::string_view text) {
  std::vector<Enum> values;
  for (const std::string_view word : split(text, ',')) values.push_back(read_word<Enum>(word));
  return values;
}

}  // namespace pottsnuc::input
