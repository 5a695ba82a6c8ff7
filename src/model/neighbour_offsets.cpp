#include "model/neighbour_offsets.hpp"

#include <algorithm>

namespace pottsnuc {

NeighbourOffsets::NeighbourOffsets(const Geometry& geometry)
    : count_(geometry.type().neighbours()), kinds_(geometry.site_count() + 64), links_(kKinds) {
  const Geometry uniform = geometry.uniform();
  const Coordinates& extent = geometry.extent();
  const auto kind_at = [&](std::int64_t site) {
    const Coordinates place = geometry.coordinates(site);
    int found = geometry.type().alternates() ? (place[0] + place[1] + place[2]) % 2 : 0;
    for (std::size_t axis = 0; axis < place.size(); ++axis) {
      found = 4 * found + int{place[axis] == 0} + 2 * int{place[axis] == extent[axis] - 1};
    }
    return static_cast<std::uint8_t>(found);
  };
  // Rows that begin with the same kind are alike throughout, so only the first is examined.
  std::array<std::int64_t, kKinds> first_row{};
  first_row.fill(kNoSite);
  for (std::int64_t row = 0; row < geometry.site_count(); row += extent[2]) {
    std::int64_t& first = first_row[kind_at(row)];
    if (first != kNoSite) {
      std::copy_n(&kinds_[first], extent[2], &kinds_[row]);
      continue;
    }
    first = row;
    for (std::int64_t site = row; site < row + extent[2]; ++site) {
      kinds_[site] = kind_at(site);
      const Link missing{0, static_cast<std::int32_t>(geometry.site_count())};
      auto& links = links_[kinds_[site]];
      links.fill(missing);
      std::ranges::transform(uniform.neighbours(site), links.begin(), [&](std::int64_t other) {
        return other == kNoSite ? missing : Link{-1, static_cast<std::int32_t>(other - site)};
      });
    }
  }
  for (const std::uint32_t site : geometry.fixed_sites()) kinds_[site] += kKinds;
}

}  // namespace pottsnuc
