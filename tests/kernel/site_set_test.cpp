#include "kernel/random_order/site_set.hpp"

#include <set>

#include "kernel/support.hpp"

namespace pottsnuc {
namespace {

TEST(SiteSet, GivesItsMembersInOrderAtEveryDepthOfTheTree) {
  Dice dice(6);
  for (const std::int64_t sites : {9, 64, 1024, 1025, 16'385, 300'000}) {
    SiteSet set(sites);
    std::set<std::int64_t> expected;
    for (int step = 0; step < 600; ++step) {
      const auto site =
          dice.pick<std::int64_t>({0, sites - 1, dice.below(sites), dice.below(sites)});
      const bool absent = expected.insert(site).second;
      if (!absent) expected.erase(site);
      set.toggle(site, absent ? 1 : -1);
      if (step == 300) set.recount();
    }
    ASSERT_EQ(set.size(), std::ssize(expected));
    std::int64_t rank = 0;
    for (const std::int64_t site : expected) ASSERT_EQ(set.nth(rank++), site);
  }
}

}  // namespace
}  // namespace pottsnuc
