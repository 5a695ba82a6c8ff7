#include "input/encoding.hpp"
#include "input/support.hpp"
#include "points/limits.hpp"

namespace pottsnuc {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using namespace std::string_literals;

/// Latin-1 text in UTF-16 or UTF-32.
std::string widened(std::string_view text, std::size_t width, bool big_endian) {
  std::string bytes;
  const std::string padding(width - 1, '\0');
  for (const char letter : text) bytes += big_endian ? padding + letter : letter + padding;
  return bytes;
}

std::string repeated(std::string_view text, std::size_t times) {
  std::string result;
  for (; times > 0; --times) result += text;
  return result;
}

TEST(CampaignFile, GivesOnePlanHoweverItWasSaved) {
  const std::string latin =
      "# temp\xE9rature\ncomment = 'caf\xE9'\nq = 3\nsize = 31\nfields = -1\n";
  const std::string clean = "comment = 'café'\nq = 3\nsize = 31\nfields = -1.0\n";
  for (const std::string& saved :
       {latin, "\xEF\xBB\xBF" + clean, "\xFF\xFE" + widened(latin, 2, false),
        "\xFE\xFF" + widened(latin, 2, true), widened(latin, 2, false), widened(latin, 2, true),
        "\xFF\xFE\0\0"s + widened(latin, 4, false), widened(latin, 4, true),
        "comment = 'café'\r\nq = 3 # \x01\x81\r\nsize = 31\r\nfields = -1"s,
        "comment = 'café'\rq = 3\rsize = 31\rfields = -1\r"s,
        "Comment = 'café'\nQ = [3.0]\nsize\u00A0= '31'\nfields = \u22121\n"s,
        "comment = 'café'\n[scan]\nq = 3\nsize = 3.1e1\ninverse-fields = ['-1']\n"s})
    EXPECT_EQ(to_toml(plan_of(saved)), to_toml(plan_of(clean))) << saved;
}

TEST(CampaignFile, TakesWordsInAnyCaseAndCountsInAnyNotation) {
  const Plan plan =
      plan_of(one_point("rule = ['Glauber', 'heat_bath', 'HeatBath']\nreplicas = 1e6"));
  ASSERT_EQ(plan.points.size(), 2);
  EXPECT_EQ(plan.points[0].settings.model.rule, Rule::glauber);
  EXPECT_EQ(plan.points[1].settings.model.rule, Rule::heat_bath);
  EXPECT_EQ(plan.points[0].replicas, 1'000'000);
}

TEST(CampaignFile, LeavesTheInsideOfStringsAlone) {
  const std::string text = "# [[[[[[[[[[ 1,5, 2,5] \u2013 ..........";
  for (const std::string quote : {"'", "\"", "'''", "\"\"\""})
    EXPECT_EQ(plan_of(one_point("comment = " + quote + text + quote + " # it's")).comment, text);
  EXPECT_EQ(plan_of(one_point(R"(comment = "a\"#\\" # ")")).comment, R"(a"#\)");
}

TEST(CampaignFile, EachFaultNamesTheLineAndTheCause) {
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
           {"temperature = '1,5'", "decimal comma"},
           {"temperature = [0,5]", "decimal comma"},
           {"temperature = [1,5, 2,5]", "decimal comma"},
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
           {"rule = '" + std::string(9 << 20, ',') + "'", "longer than 8 MiB"},
           {repeated("[[scan]]", kMaxPoints + 1), "more than 100000 scans"},
           {repeated("a = 1 ", 1000), "more than 1000 keys"},
           {"x = " + repeated("[", 100'000), "nested"},
           {"x = " + repeated("{a=", 100'000), "nested"},
           {repeated("a.", 100'000) + "a = 1", "nested"},
           {"temperature = [" + repeated("1, ", kMaxPoints + 1) + "1]", "too long"}}) {
    EXPECT_THAT(refusal_of(one_point(line)), AllOf(HasSubstr("c.toml:4"), HasSubstr(cause)))
        << line.substr(0, 50);
  }
}

TEST(CampaignFile, WhatIsNoCampaignFileIsRecognized) {
  EXPECT_THAT(refusal_of("\x89HDF\r\n\x1A\n\0\0"s), HasSubstr("pottsnuc resume"));
  EXPECT_THAT(refusal_of("\177ELF\2\1\1\0\0"s), HasSubstr("not a text file"));
  EXPECT_THAT(refusal_of("\xFF\xFEq\0 "s), HasSubstr("not a text file"));
  EXPECT_THAT(refusal_of(""), HasSubstr("q is missing"));
  EXPECT_THAT(refusal([] { read_plan("no such.toml", {}); }), HasSubstr("'no such.toml': No such"));
  EXPECT_THAT(refusal([] { read_plan(TESTS_DIR, {}); }), HasSubstr("directory"));
}

TEST(CampaignFile, AnyBytesBecomeACommentThatReadsBack) {
  check_property([] {
    const auto bytes = *rc::gen::string<std::string>();
    const Plan plan = plan_of(kOnePoint, {{"comment", bytes}});
    RC_ASSERT(plan.comment.size() >= bytes.size());
    RC_ASSERT(plan_of(to_toml(plan)).comment == plan.comment);
  });
}

TEST(CampaignFile, SequencesThatUnicodeForbidsAreNotTakenForUtf8) {
  EXPECT_EQ(input::to_utf8("\xF4\x90\x80\x80"), "ô\uFFFD€€");  // past U+10FFFF
  EXPECT_EQ(input::to_utf8("\xED\xA0\x80"), "í\u00A0€");       // a surrogate
}

}  // namespace
}  // namespace pottsnuc
