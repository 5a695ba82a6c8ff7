#include <fmt/format.h>

#include "input/duration.hpp"
#include "input/numbers.hpp"
#include "input/support.hpp"

namespace pottsnuc {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::vector<double> numbers(std::string_view text) {
  std::vector<double> values;
  for (const auto& item : input::list_items(text)) values.push_back(input::parse_number(item));
  return values;
}

double duration(std::string_view text) { return parse_duration(text, "--time-limit"); }

TEST(Numbers, AreReadAsPeopleTypeThem) {
  EXPECT_THAT(numbers("-.2, -2e-1,\u22120.2,\u20132E\u22121, +5., 1000,\u00A07\r"),
              ElementsAre(-0.2, -0.2, -0.2, -0.2, 5, 1000, 7));
}

TEST(Numbers, ARangeIncludesItsEndAndGathersNoRoundingError) {
  EXPECT_THAT(numbers("0.1:0.3:0.1"), ElementsAre(0.1, 0.2, 0.3));
  EXPECT_THAT(numbers("-1:-2:-0.25"), ElementsAre(-1, -1.25, -1.5, -1.75, -2));
  EXPECT_THAT(numbers("0:1:0.3, 5, 2:2:1"), ElementsAre(0, 0.3, 0.6, 0.9, 5, 2));
}

TEST(Numbers, APercentageEqualsItsFractionTyped) {
  for (int tenths = 1; tenths < 1000; tenths += 3) {
    const Plan plan = read_plan({}, Options{{"q", "2"},
                                            {"size", "8"},
                                            {"fields", "1"},
                                            {"precision", fmt::format("{}e-1%", tenths)}});
    EXPECT_EQ(plan.points[0].precision, std::stod(fmt::format("{}e-3", tenths)));
  }
}

TEST(Numbers, EachFaultIsNamed) {
  for (const auto& [text, cause] :
       std::vector<std::pair<std::string, std::string>>{{"nan", "not a finite number"},
                                                        {"1:-inf:1", "not a finite number"},
                                                        {"1e999", "too large or too small"},
                                                        {"1e-999", "too large or too small"},
                                                        {"1e99999999999", "too large or too small"},
                                                        {"1 2", "commas between"},
                                                        {"0x10", "not a number"},
                                                        {"1.2.3", "not a number"},
                                                        {"--1", "not a number"},
                                                        {"1,,2", "missing"},
                                                        {"1,05", "starts with a zero"},
                                                        {"1:2", "start:stop:step"},
                                                        {"1:2:0", "zero step"},
                                                        {"-1:-2:0.25", "change its sign"},
                                                        {"0.1:0.1:0.5", "write 0.1:0.5:0.1"},
                                                        {"0.3:0.05:0.7", "write 0.3:0.7:0.05"},
                                                        {"1:2:1e-15", "1000000000000001 values"},
                                                        {"1:2:1e-300", "larger step"},
                                                        {"1:60000:1,1:60000:1", "limit"},
                                                        {"1:1e19:1e18", "more than 18 digits"}}) {
    const std::string typed = text;
    EXPECT_THAT(refusal([&] { numbers(typed); }), HasSubstr(cause)) << text;
  }
}

TEST(Numbers, EveryValueOfARangeEqualsThatValueTyped) {
  check_property([] {
    const long start = between(-100'000L, 100'000L);
    const long step = between(1L, 999L) * *rc::gen::element(-1L, 1L);
    const long count = between(2L, 30L);
    const long stop = start + (count - 1) * step + step * between(0L, 9L) / 10;
    const int exponent = between(-20, 5);
    const auto typed = [&](long digits) {
      return std::stod(fmt::format("{}e{}", digits, exponent));
    };
    std::vector<double> expected;
    for (long index = 0; index < count; ++index) expected.push_back(typed(start + index * step));
    RC_ASSERT(numbers(fmt::format("{}:{}:{}", typed(start), typed(stop), typed(step))) == expected);
  });
}

TEST(Numbers, AnyDoubleSurvivesPrintingAndReading) {
  check_property([] {
    const double value =
        std::ldexp(static_cast<double>(between(-(1L << 53), 1L << 53)), between(-1000, 900));
    RC_ASSERT(numbers(fmt::format("{0},{0:.20e}", value)) == std::vector(2, value));
  });
}

TEST(Durations, TakeUnitsAndEveryFormOfSlurm) {
  for (const auto& [text, seconds] :
       std::vector<std::pair<std::string, double>>{{"0.5s", 0.5},
                                                   {"250ms", 0.25},
                                                   {"90s", 90},
                                                   {"10m", 600},
                                                   {" 10 Min ", 600},
                                                   {"2h", 7200},
                                                   {"1h30m", 5400},
                                                   {"1d", 86400},
                                                   {"2 days", 172800},
                                                   {"5", 300},
                                                   {"0.5", 30},
                                                   {"5:30", 330},
                                                   {"02:00:01", 7201},
                                                   {"1-12", 129600},
                                                   {"1-12:30", 131400},
                                                   {"1\u201312:00:00", 129600}})
    EXPECT_EQ(duration(text), seconds) << text;
}

TEST(Durations, AnythingElseIsRefusedUnderTheNameOfItsOption) {
  for (const char* text :
       {"",     "0",    "0s",   "-5",      "-5s", "nan",   "inf", "1e9",   "s",      "10x",
        "1,5h", "1m1h", "1h30", "1:2:3:4", "1-",  "1-2-3", "1:",  "1..5s", "99999d", "1-2h"})
    EXPECT_THAT(refusal([&] { duration(text); }), HasSubstr("--time-limit: '")) << text;
}

TEST(Durations, AllWaysToWriteOneTimeAgree) {
  check_property([] {
    const int days = between(0, 400);
    const int hours = between(0, 23);
    const int minutes = between(0, 59);
    const int seconds = between(1, 59);
    const int all_minutes = (days * 24 + hours) * 60 + minutes;
    const double total = all_minutes * 60 + seconds;
    RC_ASSERT(duration(fmt::format("{}-{:02}:{:02}:{:02}", days, hours, minutes, seconds)) ==
              total);
    RC_ASSERT(duration(fmt::format("{}:{}:{}", days * 24 + hours, minutes, seconds)) == total);
    RC_ASSERT(duration(fmt::format("{}:{}", all_minutes, seconds)) == total);
    RC_ASSERT(duration(fmt::format("{}d{}h {}m{}s", days, hours, minutes, seconds)) == total);
    RC_ASSERT(duration(fmt::format("{}s", total)) == total);
  });
}

}  // namespace
}  // namespace pottsnuc
