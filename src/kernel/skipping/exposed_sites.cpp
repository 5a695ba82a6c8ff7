#include "kernel/skipping/exposed_sites.hpp"

#include <numeric>

namespace pottsnuc {

ExposedSites::ExposedSites(const SequentialRun& run, const Geometry& geometry) : sites_(run.sites) {
  const std::vector<std::int64_t> sites = geometry.exposed_sites();
  if (!sites.empty()) blocks_.resize(run.map.blocks());
  const auto bit = [](std::int64_t site) { return std::uint64_t{1} << site % 64; };
  for (const std::int64_t site : sites) {
    const Neighbourhood around = Neighbourhood::at(run.lattice.data(), site, geometry);
    surroundings_.push_back({around.bytes ^ run.table.background.bytes});
    blocks_[site / 64].exposed |= bit(site);
    blocks_[site / 64].near |= bit(site);
    blocks_[site / 64].end = surroundings_.size();
    for (const std::int64_t neighbour : geometry.neighbours(site)) {
      if (neighbour != kNoSite) blocks_[neighbour / 64].near |= bit(neighbour);
    }

    const std::uint64_t bound = (ByteTable::stay_byte(run.table.exact.row(around)) + 1) / 2;
    for (std::int64_t place = 0; bound > 0 && place < 8; place += std::gcd(sites_, 8)) {
      std::vector<Group>& groups = groups_[place];
      const std::int64_t byte = (site + place) % 8;
      if (groups.empty() || groups.back().first != site - byte) groups.push_back({site - byte});
      groups.back().bounds |= bound << 8 * byte;
    }
  }
}

void ExposedSites::seek(const Uniforms& uniforms, std::int64_t time) {
  if (groups_[0].empty()) return;
  sweep_begin_ = time - sites_;
  unexamined_ = {};
  candidates_ = 0;
  pop(uniforms);
}

void ExposedSites::pop(const Uniforms& uniforms) {
  constexpr std::uint64_t kTopBits = 0x8080808080808080;
  std::uint64_t candidates = candidates_;
  std::span<const Group> groups = unexamined_;
  std::int64_t sweep = sweep_begin_;
  std::int64_t time = group_begin_;
  for (; candidates == 0; groups = groups.subspan(1)) {
    if (groups.empty()) {
      sweep += sites_;
      groups = groups_[uniforms.update(sweep) % 8];
    }
    time = sweep + groups.front().first;
    const std::uint64_t top_bytes = uniforms.top_bytes()[uniforms.update(time) / 8];
    // Halving leaves a spare bit in each byte, which the subtraction clears if the bound is higher.
    candidates = ~((top_bytes >> 1U | kTopBits) - groups.front().bounds) & kTopBits;
  }
  front_ = time + std::countr_zero(candidates) / 8;
  candidates_ = candidates & (candidates - 1);
  unexamined_ = groups;
  sweep_begin_ = sweep;
  group_begin_ = time;
}

}  // namespace pottsnuc
