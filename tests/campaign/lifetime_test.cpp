#include "methods/direct/lifetime.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <fstream>

#include "input/text.hpp"

namespace pottsnuc {
namespace {

/// "12 30+x4" is a decay at sweep 12, and four runs that outlived sweep 30.
std::vector<Observation> observations_in(std::string_view text) {
  std::vector<Observation> runs;
  for (const std::string_view word : input::split(text, ' ')) {
    const auto parts = input::split(word, 'x');
    const std::size_t count = parts.size() > 1 ? std::stoul(std::string(parts[1])) : 1;
    runs.insert(runs.end(), count,
                {std::llround(std::stod(std::string(parts[0]))), parts[0].ends_with('+')});
  }
  return runs;
}

TEST(Lifetime, PassesTheCasesThatItSharesWithPython) {
  std::ifstream file(TESTS_DIR "/lifetime_cases.csv");
  std::string line;
  ASSERT_TRUE(std::getline(file, line));
  while (std::getline(file, line)) {
    SCOPED_TRACE(line);
    const auto cells = input::split(line, ',');
    const Estimate found = lifetime(observations_in(cells.at(1)));
    std::size_t column = 2;
    for (const double value :
         {found.mean, found.error, found[kDispersion].value, found.lower_bound}) {
      const double expected = std::stod(std::string(cells.at(column++)));
      if (std::isnan(expected)) {
        EXPECT_TRUE(std::isnan(value)) << value;
      } else {
        EXPECT_NEAR(value, expected, 1e-8 * expected);
      }
    }
  }
}

}  // namespace
}  // namespace pottsnuc
