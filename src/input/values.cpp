#include "input/values.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "input/numbers.hpp"
#include "input/text.hpp"
#include "input/text_file.hpp"
#include "points/limits.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {
namespace {

using Values = std::vector<Value>;

std::vector<std::string> read_numbers(std::string_view text, bool is_list) {
  if (!is_list && text.find_first_of(",:") != std::string_view::npos) {
    refuse("{} is a list, but one value is needed; use a [[scan]] for each", in_quotes(text));
  }
  return list_items(text);
}

template <class Integer>
Integer whole(std::string_view number, Integer low, Integer high) {
  if (number.ends_with(".000")) refuse("{} is ambiguous; write a count without a point", number);
  const auto value = parse_number<long double>(number);
  if (value != std::round(value) || value < low || value > high) {
    refuse("{} is not a whole number from {} to {}", parse_number(number), low, high);
  }
  return static_cast<Integer>(value);
}

/// The numbers of a list, divided by 100 if it ends with a per cent sign.
std::vector<double> share_in(std::string text, bool is_list) {
  const bool percent = text.ends_with('%');
  if (percent) std::erase(text, '%');
  std::vector<double> shares;
  for (const std::string& number : read_numbers(text, is_list)) {
    // Rounding to decimal digits makes 0.7% the same number as 0.007.
    const double value = parse_number(number);
    shares.push_back(percent ? parse_number(fmt::format("{:.15g}", value / 100)) : value);
  }
  return shares;
}

bool means_automatic(std::string_view text) {
  const std::string word = normalized(text);
  return word == "auto" || word == "automatic" || word == "none";
}

/// Lower case without hyphens, so that "Heat bath" matches "heat-bath".
std::string letters_of(std::string_view word) {
  std::string letters = spelled_with('-', word);
  std::erase(letters, '-');
  return letters;
}

/// The name that someone who typed `word` most likely meant. Other programs' words come first,
/// because by spelling alone "random" would be nearest to "ordered", which is its opposite.
std::string_view likely_name(const std::string& word, std::span<const std::string_view> names) {
  constexpr auto kSynonyms = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"disordered", "random hot infinite quench paramagnetic melted"},
      {"ordered", "cold uniform aligned up down ferromagnetic"},
      {"periodic", "pbc torus toroidal"},
      {"open", "free obc"},
      {"sequential", "typewriter lexicographic sweep"},
      {"heat-bath", "gibbs"},
      {"cubic", "3d sc cube simplecubic"},
      {"honeycomb", "hexagonal graphene"},
      {"ramp", "linear"},
      {"sine", "sin cos cosine sinusoidal"},
  });
  for (const auto& [name, synonyms] : kSynonyms) {
    if (std::ranges::count(names, name) > 0 && std::ranges::count(split(synonyms, ' '), word) > 0) {
      return name;
    }
  }
  return nearest(word, names);
}

std::string read_word(std::string_view text, std::span<const std::string_view> names) {
  const std::string typed = letters_of(text);
  for (const std::string_view name : names) {
    if (letters_of(name) == typed) return std::string(name);
  }
  refuse("{} is not one of {}; the nearest is {}", in_quotes(text), fmt::join(names, ", "),
         likely_name(typed, names));
}

/// Has one overload for each kind of value.
struct ValueReader {
  const Setting& setting;
  std::string_view text;

  Values operator()(const Count& count) const {
    if (count.automatic && means_automatic(text)) return {*count.automatic};
    Values values;
    for (const std::string& number : read_numbers(text, setting.scans)) {
      values.emplace_back(whole(number, count.low, count.high));
    }
    return values;
  }

  Values operator()(const Real& real) const {
    Values values;
    for (const std::string& number : read_numbers(text, setting.scans)) {
      if (!setting.accepts(values.emplace_back(parse_number(number)))) {
        refuse("{} is not {}", parse_number(number), describe(real));
      }
    }
    return values;
  }

  Values operator()(const Reciprocal& real) const {
    Values values;
    for (const std::string& number : read_numbers(text, setting.scans)) {
      if (!setting.accepts(values.emplace_back(parse_number(number)))) {
        refuse("1/h = {} gives a field beyond the limit of {}; leave that value out",
               parse_number(number), real.high);
      }
    }
    return values;
  }

  Values operator()(const Share& /*share*/) const {
    const double value = parse_number(read_numbers(text, false)[0]);
    if (!setting.accepts(value)) {
      refuse("{} is not a share of the sites; use at least 0 and less than 1", value);
    }
    return {value};
  }

  Values operator()(const Precision& /*precision*/) const {
    constexpr double kFinest = 1e-4;  // This takes 1e8 direct runs.
    const std::string word = normalized(text);
    if (word == "none") return {0.0};
    const bool percent = word.ends_with('%');
    const double value = share_in(word, false)[0];
    if (!percent && value >= 1 && value < 100) {
      refuse("{0} would be an error of {0} times the mean; for per cent write {0}%", value);
    }
    if (value < kFinest || value >= 1) {
      refuse("{} is not from 0.01% to below 100%; write it like 3% or 0.03", in_quotes(text));
    }
    return {value};
  }

  Values operator()(const Percentage& /*share*/) const {
    Values values;
    for (const std::string_view item : split(text, ',')) {
      const std::string word = normalized(item);
      for (const double share : word == "none" ? std::vector{0.0} : share_in(word, true)) {
        if (setting.accepts(values.emplace_back(share + 0.0))) continue;
        refuse("{} is not a share of the sites from 0 to below 100%; write it like 2% or 0.02",
               in_quotes(item));
      }
    }
    return values;
  }

  Values operator()(const SideLengths& lengths) const {
    Values values;
    const auto add_equal_sides = [&](std::string_view list) {
      for (const auto side : read_counts(list, kMinOpenSize, kMaxSize)) values.emplace_back(side);
    };
    std::string list = normalized(text);
    for (std::size_t at = 0; (at = list.find("×")) != std::string::npos;) list.replace(at, 2, "x");
    if (list.find('x') == std::string::npos) {
      add_equal_sides(text);
      return values;
    }
    for (const std::string_view item : split(list, ',')) {
      if (item.find('x') == std::string_view::npos) {
        add_equal_sides(item);
      } else if (!setting.accepts(
                     values.emplace_back(fmt::format("{}", fmt::join(split(item, 'x'), "x"))))) {
        refuse("{} is not {}", in_quotes(item), describe(lengths));
      }
    }
    return values;
  }

  Values operator()(const Word& word) const {
    if (!setting.scans) return {read_word(text, word.names)};
    Values values;
    for (const std::string_view item : split(text, ',')) {
      values.emplace_back(read_word(item, word.names));
    }
    return values;
  }

  Values operator()(const Flag& /*flag*/) const {
    constexpr std::array<std::string_view, 4> kAnswers{"yes", "no", "true", "false"};
    const std::string answer = read_word(text, kAnswers);
    return {answer == "yes" || answer == "true"};
  }

  Values operator()(const Text& /*line*/) const {
    constexpr std::size_t kLongest = 1000;
    if (text.size() > kLongest || text.find_first_of("\r\n") != std::string_view::npos) {
      refuse("it must be one line of at most {} bytes; shorten it", kLongest);
    }
    return {read_comment(text)};
  }

  Values operator()(const RisingCounts& counts) const {
    if (text.empty() || means_automatic(text)) return {std::vector<std::int64_t>()};
    const auto list = read_counts(text, 1, counts.high);
    const auto fall = std::ranges::adjacent_find(list, std::greater_equal{});
    if (fall != list.end()) refuse("the values must rise, but {} follows {}", fall[1], fall[0]);
    return {list};
  }

  Values operator()(const SiteValues& /*sites*/) const {
    throw std::logic_error("lattices are read by LatticeReader");
  }
};

}  // namespace

std::vector<Value> read_values(const Setting& setting, std::string_view text) {
  return std::visit(ValueReader{setting, text}, setting.domain);
}

std::vector<std::int64_t> read_counts(std::string_view text, std::int64_t low, std::int64_t high) {
  std::vector<std::int64_t> values;
  for (const std::string& number : list_items(text)) values.push_back(whole(number, low, high));
  return values;
}

Seed read_seed(std::string_view text) {
  return Seed{whole(read_numbers(text, false)[0], std::uint64_t{0},
                    std::numeric_limits<std::uint64_t>::max())};
}

std::string read_comment(std::string_view text) {
  std::string comment(text);
  if (!is_utf8(comment))
    refuse("it is not UTF-8 text; set the terminal to UTF-8, or save as UTF-8");
  if (comment.size() > kMaxCommentBytes) {
    refuse("it has {} bytes, and the limit is {}", comment.size(), kMaxCommentBytes);
  }
  if (comment.find('\0') != std::string::npos) refuse("HDF5 cannot store its NUL character");
  return comment;
}

}  // namespace pottsnuc::input
