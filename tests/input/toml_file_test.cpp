#include "input/support.hpp"
#include "points/limits.hpp"

namespace pottsnuc {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using namespace std::string_literals;

std::string repeated(std::string_view text, std::size_t times) {
  std::string result;
  for (; times > 0; --times) result += text;
  return result;
}

TEST(TomlFile, GivesOnePlanHoweverItWasSaved) {
  const std::string clean = "comment = 'café'\nq = 3\nsize = 31\nfields = -1.0\n";
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + clean, "comment = 'café'\r\nq = 3 # поле\r\nsize = 31\r\nfields = -1"s,
        "comment = 'café'\rq = 3\rsize = 31\rfields = -1\r"s,
        "Comment = 'café'\nQ = [3.0]\nsize = '31'\nfields = '\u22121'\n"s,
        "comment = 'café'\n[scan]\nq = 3\nsize = 3.1e1\ninverse-fields = ['-1']\n"s})
    EXPECT_EQ(to_toml(plan_of(saved)), to_toml(plan_of(clean))) << saved;
}

TEST(TomlFile, TakesWordsInAnyCaseAndCountsInAnyNotation) {
  const Plan plan =
      plan_of(one_point("rule = ['Glauber', 'heat_bath', 'HeatBath']\nreplicas = 1e6"));
  ASSERT_EQ(plan.points.size(), 2);
  EXPECT_EQ(plan.points[0].settings.model.rule, Rule::glauber);
  EXPECT_EQ(plan.points[1].settings.model.rule, Rule::heat_bath);
  EXPECT_EQ(plan.points[0].replicas, 1'000'000);
}

TEST(TomlFile, LeavesTheInsideOfStringsAlone) {
  const std::string text = "# [[[[[[[[[[ 1,5, 2,5] \u2013 ..........";
  for (const std::string quote : {"'", "\"", "'''", "\"\"\""})
    EXPECT_EQ(plan_of(one_point("comment = " + quote + text + quote + " # it's")).comment, text);
  EXPECT_EQ(plan_of(one_point(R"(comment = "a\"#\\" # ")")).comment, R"(a"#\)");
}

TEST(TomlFile, EachFaultNamesTheLineAndTheCause) {
  for (const auto& [line, cause] : std::vector<std::pair<std::string, std::string>>{
           {"replcas = 3", "unknown key 'replcas'; the nearest is 'replicas'"},
           {"L = 3", "the nearest is 'size'"},
           {"[[scans]]", "the nearest is 'scan'"},
           {"time_limit = '1h'", "as --time-limit"},
           {"rule = 'glaubre'", "the nearest is glauber"},
           {"rule = glauber", "go in quotes"},
           {"rule = \u201Cglauber\u201D", "typographic quotes"},
           {"température = 1", "plain ASCII"},  // found by fuzzing
           {R"(comment = "C:\data")", "single quotes"},
           {"temperature = 0.3:0.7:0.1", "go in quotes"},
           {"temperature = 0,5", "decimal comma"},
           {"temperature = [0,5]", "decimal comma"},
           {"temperature = \u22121", "plain ASCII"},
           {"temperature = '0,3:0,7:0,1'", "decimal comma"},
           {"replicas = 1,000", "thousands separator"},
           {"replicas = 2.5", "2.5 is not a whole number"},
           {"replicas = [1, 2]", "one value"},
           {"traces = true", "not true or false"},
           {"temperature = nan", "not a finite number"},
           {"temperature = []", "missing"},
           {"temperature = [[1]]", "flat list"},
           {"temperature =", "value is missing"},
           {"temperature: 1", "key = value"},
           {"scan = 3", "[[scan]]"},
           {"q = 5", "each key once"},
           {"inverse_fields = 1", "keep one"},
           {"seed = 18446744073709551615", "seed = \"18446744073709551615\""},
           {"seed = 1.2345678901234567e18", "digit by digit"},
           {"comment = \"\\u0000\"", "NUL"},
           {"comment = '" + std::string(kMaxCommentBytes + 1, 'x') + "'", "limit"},
           {"x = " + repeated("[", 100'000), "nested"},
           {"x = " + repeated("{a=", 100'000), "nested"},
           {"temperature = [" + repeated("1, ", kMaxPoints + 1) + "1]", "too long"}}) {
    EXPECT_THAT(refusal_of(one_point(line)), AllOf(HasSubstr("c.toml:4"), HasSubstr(cause)))
        << line.substr(0, 50);
  }
}

TEST(TomlFile, WhatWouldExhaustTheParserIsRefusedFirst) {
  EXPECT_THAT(refusal_of(repeated("a.", 100'000) + "a = 1"), HasSubstr("nested more than 100"));
  EXPECT_THAT(refusal_of("x = [" + repeated("1,", kMaxFileValues) + "1]"),
              HasSubstr("4000000 values"));
  EXPECT_EQ(refusal_of(one_point("# " + std::string(200, '.'))), "accepted");
}

TEST(TomlFile, AnAmbiguousCommaGetsAWarning) {
  for (const std::string value : {"'1,5'", "[1,5]", "[1,5, 2,5]", "'1,5, 2'"}) {
    EXPECT_THAT(plan_of(one_point("temperature = " + value)).warnings,
                testing::ElementsAre(HasSubstr("decimal comma")))
        << value;
  }
  for (const std::string value : {"'1, 5'", "[1, 5]", "[1,2,5]", "'1,2.5'"})
    EXPECT_THAT(plan_of(one_point("temperature = " + value)).warnings, testing::IsEmpty()) << value;
}

TEST(TomlFile, WhatIsNoTomlFileIsRecognized) {
  EXPECT_THAT(refusal_of("\x89HDF\r\n\x1A\n\0\0"s), HasSubstr("pottsnuc resume"));
  EXPECT_THAT(refusal_of("\177ELF\2\1\1\0\0"s), HasSubstr("save as UTF-8"));
  EXPECT_THAT(refusal_of("\xFF\xFEq\0 "s), HasSubstr("save as UTF-8"));
  EXPECT_THAT(refusal_of(one_point("# \xEF\xEE\xEB\xE5")), HasSubstr("save as UTF-8"));
  EXPECT_THAT(refusal_of(""), HasSubstr("q is missing"));
  EXPECT_THAT(refusal([] { read_plan("no such.toml", {}); }), HasSubstr("'no such.toml': No such"));
  EXPECT_THAT(refusal([] { read_plan(TESTS_DIR, {}); }), HasSubstr("directory"));
}

TEST(TomlFile, AnyCommentReadsBack) {
  check_property([] {
    std::string comment = *rc::gen::element("é", "поле", "\u2028", "\U0001F600", "");
    for (int length = between(0, 20); length > 0; --length)
      comment += static_cast<char>(between(1, 127));
    RC_ASSERT(plan_of(to_toml(plan_of(kOnePoint, {{"comment", comment}}))).comment == comment);
  });
  EXPECT_THAT(refusal_of(kOnePoint, {{"comment", "caf\xE9"}}), HasSubstr("not UTF-8"));
}

}  // namespace
}  // namespace pottsnuc
