#pragma once

#include <cstdint>
#include <vector>

#include "kernel/random_order/site_set.hpp"

namespace pottsnuc {

/// The sites that are not quiet.
struct Restless {
  explicit Restless(std::int64_t sites)
      : unlike((sites + 63) / 64 * 64), edge(sites), rough(sites) {}

  void set_unlike(std::int64_t site, int count) {
    const int before = unlike[site];
    unlike[site] = static_cast<std::uint8_t>(count);
    if ((before == 1) != (count == 1)) edge.toggle(site, count == 1 ? 1 : -1);
    if ((before > 1) != (count > 1)) rough.toggle(site, count > 1 ? 1 : -1);
  }

  std::vector<std::uint8_t> unlike;  ///< for each site, the neighbours in another state
  SiteSet edge;                      ///< one such neighbour: these seldom change
  SiteSet rough;                     ///< two or more
};

}  // namespace pottsnuc
