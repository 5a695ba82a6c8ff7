#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "input/plan.hpp"
#include "points/input_error.hpp"

namespace pottsnuc {

using Options = std::vector<Override>;

/// The plan in a file with these bytes.
inline Plan plan_of(std::string_view bytes, const Options& options = {}) {
  struct Folder {
    std::filesystem::path path = testing::TempDir() + "pottsnuc é " + std::to_string(getpid());
    Folder() { std::filesystem::create_directories(path); }
    ~Folder() { std::filesystem::remove_all(path); }
  };
  static const Folder folder;
  const auto file = folder.path / "c.toml";
  std::filesystem::remove(file);  // ext4 flushes a file that is rewritten in place
  std::ofstream(file, std::ios::binary) << bytes;
  return read_plan(file, options);
}

inline constexpr std::string_view kOnePoint = "q = 3\nsize = 31\nfields = 1.25\n";

/// kOnePoint with more lines.
inline std::string one_point(std::string_view more) { return std::string(kOnePoint) += more; }

inline std::vector<double> fields_of(const Plan& plan) {
  std::vector<double> fields;
  fields.reserve(plan.points.size());
  for (const Point& point : plan.points) fields.push_back(point.settings.model.field);
  return fields;
}

/// The message of the InputError that `action` throws.
inline std::string refusal(const auto& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline std::string refusal_of(std::string_view bytes, const Options& options = {}) {
  return refusal([&] { plan_of(bytes, options); });
}

/// Checks a RapidCheck property on the same cases each time.
inline void check_property(const auto& property, int cases = 200) {
  rc::detail::TestParams parameters;
  parameters.seed = 2002;
  parameters.maxSuccess = cases;
  rc::detail::TestListenerAdapter silent;
  const auto result =
      rc::detail::checkTestable(property, rc::detail::TestMetadata{}, parameters, silent);
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << message.str();
}

/// From `low` to `high`, both included, however small RapidCheck's size is.
template <class Integer>
Integer between(Integer low, Integer high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<Integer>(low, high + 1));
}

}  // namespace pottsnuc
